<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** One page of the incidents that the user may see. */
class TicketList extends JsonAction {

	protected const INPUT = ['search' => 'string', 'status' => 'string', 'assignee' => 'string', 'after' => 'string'];
	protected const LISTS_PROBLEMS = true;

	protected function answer(): array {
		$limit = min((int) \CWebUser::$data['rows_per_page'], 200);

		return Bridge::ask('media.tickets', ['limit' => $limit] + array_intersect_key($this->getInputAll(), self::INPUT));
	}
}
