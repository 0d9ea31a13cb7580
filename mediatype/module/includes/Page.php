<?php declare(strict_types = 1);

namespace Modules\Remedy\Includes;

use CHtmlPage;
use CWidget;

final class Page {

	/** @param array<mixed> $items */
	public static function show(string $title, array $items): void {
		$page = class_exists(CHtmlPage::class) ? new CHtmlPage() : new CWidget();
		$page->setTitle($title)->addItem($items)->show();
	}
}
