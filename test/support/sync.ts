import { waitFor } from './wait.js';
import type { World } from './world.js';

/** Waits until so many sync rounds that began after now have ended. */
export async function syncRounds(world: World, count = 1) {
  for (let since = Date.now(); count > 0; count--) {
    since = await waitFor('a sync round', async () => {
      const [row] = await world.zabbix.rows("SELECT value FROM remedy_state WHERE name = 'sync:complete'");
      return Number(row?.value) > since && Number(row.value);
    });
  }
}

/** Waits until Zabbix has been told every change that is known. */
export function told(world: World, timeoutMs?: number) {
  const untold = async () => (await world.zabbix.rows('SELECT 1 FROM remedy_change WHERE told = 0 LIMIT 1')).length;
  return waitFor('the changes to be told', async () => (await untold()) === 0, timeoutMs);
}

/** The messages on a problem, oldest first. */
export async function messagesOf(world: World, eventid: string): Promise<string[]> {
  return (await world.zabbix.updates(eventid)).map(({ message }) => message);
}

/** An agent changes the event's incident, and the bridge has stored that when this returns. A query alone does not wait. */
export async function changeAndRead(world: World, eventid: string, number: string, fields: Record<string, string>) {
  world.desk.edit(number, fields);
  await world.query(eventid);
  const { Status, Assignee } = world.desk.get(number)!.fields;
  const query = 'SELECT 1 FROM remedy_incident WHERE externalid = ? AND status = ? AND assignee = ? AND checked > 0';
  await waitFor(
    'the read to be stored',
    async () => (await world.zabbix.rows(query, [number, Status, Assignee ?? '']))[0],
  );
}
