<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use CControllerResponseData;
use Modules\Remedy\Includes\Action;

/** The frame of the "Remedy tickets" page. Its script fetches the data, so the page never waits for the bridge. */
class TicketsPage extends Action {

	protected const INPUT = ['search' => 'string', 'status' => 'string', 'assignee' => 'string', 'view' => 'in all,attention'];
	protected const LISTS_PROBLEMS = true;

	protected function doAction(): void {
		$response = new CControllerResponseData([
			'search' => $this->getInput('search', ''),
			'status' => $this->getInput('status', ''),
			'assignee' => $this->getInput('assignee', ''),
			'view' => $this->getInput('view', 'all'),
			'is_super_admin' => $this->getUserType() == USER_TYPE_SUPER_ADMIN
		]);
		$response->setTitle('Remedy tickets');
		$this->setResponse($response);
	}

	protected function refuse(string $reason): void {
		// Without valid input the filter is empty. Zabbix 8.0 has no page for a fatal response.
		error($reason);
		$this->doAction();
	}
}
