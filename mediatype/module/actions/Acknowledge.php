<?php declare(strict_types = 1);

namespace Modules\Remedy\Actions;

use API;
use CWebUser;
use Modules\Remedy\Includes\Bridge;
use Modules\Remedy\Includes\JsonAction;
use RuntimeException;

/**
 * Creates or updates the ticket for the update that the user has just made. The text comes from what Zabbix stored, so
 * an update that Zabbix refused touches no ticket, and asking twice makes one work note.
 */
class Acknowledge extends JsonAction {

	protected const INPUT = ['eventid' => 'required|id'];
	protected const CHANGES = true;

	private const RECENT_SECONDS = 300;

	protected function answer(): array {
		$eventid = $this->getInput('eventid');
		$events = API::Event()->get(['output' => ['name'], 'selectHosts' => ['name'], 'eventids' => [$eventid]]);
		$update = DBfetch(DBselect(
			'SELECT acknowledgeid,message FROM acknowledges'.
			' WHERE eventid='.zbx_dbstr($eventid).' AND userid='.zbx_dbstr(CWebUser::$data['userid']).
				' AND clock>'.(time() - self::RECENT_SECONDS).
			' ORDER BY acknowledgeid DESC',
			1
		));

		if (!$events || !$update) {
			throw new RuntimeException('Zabbix has recorded no update of yours on this problem.');
		}

		return Bridge::ask('media.acknowledge', ['events' => [[
			'eventid' => $eventid,
			'acknowledgeid' => $update['acknowledgeid'],
			'subject' => implode(', ', array_column($events[0]['hosts'], 'name')).': '.$events[0]['name'],
			'message' => trim(getUserFullname(CWebUser::$data)." updated the problem in Zabbix.\n".$update['message'])
		]]]);
	}
}
