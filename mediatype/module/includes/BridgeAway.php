<?php declare(strict_types = 1);

namespace Modules\Remedy\Includes;

use RuntimeException;

/** No bridge has answered. */
final class BridgeAway extends RuntimeException {

	/** @var bool Whether one may have taken the request all the same. */
	public $sent;

	public function __construct(string $message, bool $sent) {
		parent::__construct($message);
		$this->sent = $sent;
	}
}
