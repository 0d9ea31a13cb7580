import { ENTRY_RULE } from '../../server/core/compose.js';
import type { StoredIncident } from '../../server/playground/simulator/desk.js';
import type { World } from './world.js';

export const PER_HOST = 'key: "[host]"\nroute: [{attach: Host, toSourceKey: "[host]"}]\n';

/** What an incident's notes say of each event, in order, whether or not they are gathered. */
export function entriesOf({ notes }: Pick<StoredIncident, 'notes'>) {
  return notes.flatMap(({ summary, text, at }) =>
    text.includes(ENTRY_RULE)
      ? text.split(ENTRY_RULE).map((entry) => ({ summary: entry.split('\n')[0], text: entry, at }))
      : { summary, text, at },
  );
}

/** Queues these alerts while Remedy is away, and returns when they have been delivered. */
export async function allAtOnce(world: World, alerts: { eventid: string; [property: string]: string }[]) {
  await world.remedy.down();
  for (const alert of alerts) await world.alert(alert.eventid, alert);
  await world.remedy.up();
  await world.drained();
}

/** Opens incidents as of an hour ago, and has the bridge track them as they are. Returns their numbers. */
export async function openIncidents(world: World, prefix: string, count: number, submitter = world.remedy.username) {
  const fields = { Status: 'Assigned', Assigned_Group: 'NOC' };
  const incidents = Array.from({ length: count }, (_, n) =>
    world.desk.open({ ...fields, Incident_Number: prefix + n }, submitter),
  );
  for (const incident of incidents) incident.modifiedAt -= 3_600_000;
  const imported = Number(submitter !== world.remedy.username);
  await world.zabbix.rows(
    'INSERT INTO remedy_incident (externalid, status, assignee, assigned_group, live, imported, created, checked) VALUES ?',
    [incidents.map(({ number }) => [number, 'Assigned', '', 'NOC', 1, imported, 1, 1])],
  );
  return incidents.map(({ number }) => number);
}
