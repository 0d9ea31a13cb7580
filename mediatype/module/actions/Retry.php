<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** Tries a delivery again. */
class Retry extends JsonAction {

	protected const INPUT = ['deliveryid' => 'required|id'];
	protected const CHANGES = true;

	protected function answer(): array {
		return Bridge::ask('media.retry', ['deliveryids' => [$this->getInput('deliveryid')]]);
	}
}
