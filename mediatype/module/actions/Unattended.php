<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** The open problems without an active ticket that the user may see. */
class Unattended extends JsonAction {

	protected const LISTS_PROBLEMS = true;

	protected function answer(): array {
		return Bridge::ask('media.unattended', ['limit' => 1000]);
	}
}
