<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** The link to Remedy and the queue. The bridge shows them to super admins alone. */
class Status extends JsonAction {

	protected function answer(): array {
		return Bridge::ask('media.status');
	}
}
