<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** How the problems of one page stand. Their IDs come as one field, since PHP takes only so many. */
class States extends JsonAction {

	protected const INPUT = ['eventids' => 'required|string', 'updates' => 'in 1'];

	protected function answer(): array {
		return Bridge::ask('media.states', [
			'eventids' => explode(',', $this->getInput('eventids')),
			'updates' => $this->hasInput('updates')
		]);
	}
}
