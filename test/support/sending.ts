// For tests of what a real Zabbix server sends, and what it does not.
import { ALERTING_NAMES } from '../../server/setup/alerting.js';
import { waitFor } from './wait.js';
import type { World } from './world.js';

export async function hasRow(world: World, query: string, id: string) {
  return (await world.zabbix.rows(query, [id])).length > 0;
}

/** The action and the recipient that `install` makes. */
export async function alerting({ zabbix }: World) {
  const [action] = await zabbix.call('action.get', { filter: { name: ALERTING_NAMES.action }, selectFilter: 'extend' });
  const [user] = await zabbix.call('user.get', {
    filter: { username: ALERTING_NAMES.user },
    selectUsrgrps: ['usrgrpid'],
  });
  return { ...action, userid: user.userid, usrgrpid: user.usrgrps[0].usrgrpid };
}

/** Gives that recipient its media anew, with these properties. */
export async function setMedia(world: World, properties: object) {
  const { mediatypeid } = await world.zabbix.mediaType();
  const { userid } = await alerting(world);
  await world.zabbix.call('user.update', { userid, medias: [{ mediatypeid, sendto: 'noc', ...properties }] });
}

/** Raises a Warning on a new host that is in maintenance. `end` ends the maintenance. */
export async function raiseInMaintenance(world: World, host: string) {
  const { zabbix } = world;
  const hostid = await zabbix.host(host);
  const since = Math.floor(Date.now() / 1000) - 600;
  const period = { active_since: since, active_till: since + 7200, timeperiods: [{ start_date: since, period: 7200 }] };
  const maintenanceid = await zabbix.create('maintenance', { name: host, hosts: [{ hostid }], ...period });
  const trigger = await zabbix.trigger({ host, priority: 2 });
  await waitFor('the maintenance', () =>
    hasRow(world, 'SELECT 1 FROM hosts WHERE hostid = ? AND maintenance_status = 1', hostid),
  );
  const eventid = await trigger.raise();
  await waitFor('the suppression', () => hasRow(world, 'SELECT 1 FROM event_suppress WHERE eventid = ?', eventid));
  async function end() {
    await zabbix.call('maintenance.delete', [maintenanceid]);
    await waitFor('its end', () =>
      hasRow(world, 'SELECT 1 FROM hosts WHERE hostid = ? AND maintenance_status = 0', hostid),
    );
  }
  return { trigger, eventid, end };
}

/** Has Zabbix take the problem's next escalation step now, and waits until it has given that escalation up. */
export async function escalationEnds(world: World, eventid: string) {
  await waitFor('the end of the escalation', async () => {
    return (await world.zabbix.db.run('UPDATE escalations SET nextcheck = 1 WHERE eventid = ?', [eventid])) === 0;
  });
}

export async function why(world: World, subject: string) {
  const { stdout, stderr } = await world.cli('why', subject, '--json');
  return JSON.parse(stdout || JSON.stringify({ stderr }));
}
