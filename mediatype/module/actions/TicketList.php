<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;

/** One page of the tickets that the user may see. */
class TicketList extends JsonAction {

	private const TEXTS = ['search' => 'string', 'status' => 'string', 'assignee' => 'string', 'after' => 'string',
		'sort' => 'string', 'order' => 'string'
	];

	protected const INPUT = self::TEXTS + ['offset' => 'int32', 'ended' => 'in 1'];
	protected const LISTS_PROBLEMS = true;

	protected function answer(): array {
		$page = [
			'limit' => min((int) \CWebUser::$data['rows_per_page'], 200),
			'offset' => (int) $this->getInput('offset', 0),
			'ended' => $this->hasInput('ended')
		];

		return Bridge::ask('media.tickets', $page + array_intersect_key($this->getInputAll(), self::TEXTS)) + $page;
	}
}
