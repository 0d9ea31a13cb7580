<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use API;
use CProfile;
use CWebUser;
use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\BridgeAway;
use Modules\Remedy\Includes\JsonAction;
use RuntimeException;

/**
 * Creates or updates the ticket for the update that the user has just made. The text comes from what Zabbix stored, so
 * an update that Zabbix refused touches no ticket, and asking twice makes one work note. With "alone" there is no update.
 */
class Acknowledge extends JsonAction {

	protected const INPUT = ['eventid' => 'required|id', 'alone' => 'in 1'];
	protected const CHANGES = true;

	private const RECENT_SECONDS = 300;

	/** The bridge looks under this name in the users' profiles. */
	private const LEFT = 'web.remedy.request';
	private const LEFT_SECONDS = 30 * 86400;

	protected function answer(): array {
		$entry = $this->entry();

		try {
			return Bridge::ask('media.acknowledge', ['events' => [$entry]]);
		}
		catch (BridgeAway $failure) {
			// Only an update's ID keeps a request from being carried out twice.
			if ($failure->sent && $this->hasInput('alone')) {
				throw $failure;
			}

			self::leave($entry);

			return ['response' => 'success', 'data' => [['queued' => true, 'left' => true, 'error' => $failure->getMessage()]]];
		}
	}

	/** @return array<string, string> */
	private function entry(): array {
		$eventid = $this->getInput('eventid');
		$events = API::Event()->get(['output' => ['name'], 'selectHosts' => ['name'], 'eventids' => [$eventid]]);

		if (!$events) {
			throw new RuntimeException('There is no such problem.');
		}

		$user = getUserFullname(CWebUser::$data);
		$entry = [
			'eventid' => $eventid,
			'subject' => implode(', ', array_column($events[0]['hosts'], 'name')).': '.$events[0]['name']
		];

		if ($this->hasInput('alone')) {
			return $entry + ['message' => $user.' asked for the ticket in Zabbix.'];
		}

		$update = DBfetch(DBselect(
			'SELECT acknowledgeid,message FROM acknowledges'.
			' WHERE eventid='.zbx_dbstr($eventid).' AND userid='.zbx_dbstr(CWebUser::$data['userid']).
				' AND clock>'.(time() - self::RECENT_SECONDS).
			' ORDER BY acknowledgeid DESC',
			1
		));

		if (!$update) {
			throw new RuntimeException('Zabbix has recorded no update of yours on this problem.');
		}

		return $entry + [
			'acknowledgeid' => $update['acknowledgeid'],
			'message' => trim($user." updated the problem in Zabbix.\n".$update['message'])
		];
	}

	/**
	 * Keeps the request where a bridge will find it, under the time in milliseconds.
	 *
	 * @param array<string, string> $entry
	 */
	private static function leave(array $entry): void {
		DBexecute('DELETE FROM profiles WHERE userid='.zbx_dbstr(CWebUser::$data['userid']).
			' AND idx='.zbx_dbstr(self::LEFT).' AND idx2<'.((time() - self::LEFT_SECONDS) * 1000)
		);
		CProfile::update(self::LEFT, json_encode($entry, JSON_INVALID_UTF8_SUBSTITUTE), PROFILE_TYPE_STR,
			(int) (microtime(true) * 1000)
		);
	}
}
