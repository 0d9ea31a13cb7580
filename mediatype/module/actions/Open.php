<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use CControllerResponseData;
use Modules\Remedy\Includes\Action;
use Modules\Remedy\Includes\Bridge;
use RuntimeException;

/** Leads from a problem to its incident in Remedy, as it is linked now. */
class Open extends Action {

	protected const INPUT = ['eventid' => 'required|id'];

	protected function doAction(): void {
		try {
			$entry = Bridge::ask('media.query', ['eventids' => [$this->getInput('eventid')]])['data'][0];
		}
		catch (RuntimeException $failure) {
			$this->refuse($failure->getMessage());

			return;
		}

		if (empty($entry['linked'])) {
			$this->refuse('This problem has no ticket, or not yet.');
		}
		elseif (!preg_match('~^https?://\S+$~D', $entry['url'])) {
			$this->refuse('The ticket is '.$entry['externalid'].'. For a link, set remedy.link on the bridge.');
		}
		else {
			header('Location: '.$entry['url']);
			exit;
		}
	}

	protected function refuse(string $reason): void {
		$response = new CControllerResponseData(['reason' => $reason]);
		$response->setTitle('Remedy ticket');
		$this->setResponse($response);
	}
}
