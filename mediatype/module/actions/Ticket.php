<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** An event's ticket, and what an update with the ticket would do. */
class Ticket extends JsonAction {

	protected const INPUT = ['eventid' => 'required|id'];

	protected function answer(): array {
		return Bridge::ask('media.ticket', ['eventid' => $this->getInput('eventid')]);
	}
}
