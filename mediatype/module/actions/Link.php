<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** Whether Remedy can be used. */
class Link extends JsonAction {

	protected function answer(): array {
		return Bridge::ask('media.link');
	}
}
