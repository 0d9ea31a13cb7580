// The updates that people make to a problem.
import { SEVERITIES, type EventVariables } from '../core/event.js';
import type { Sql } from '../database/database.js';
import { columnIn, ids, rowsIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';

/** What an update does, as `event.acknowledge` takes it and the table `acknowledges` keeps it. */
export const BITS = {
  close: 1,
  acknowledge: 2,
  message: 4,
  severity: 8,
  unacknowledge: 16,
  suppress: 32,
  unsuppress: 64,
  cause: 128,
  symptom: 256,
};

export interface Acknowledgement {
  readonly acknowledgeid: string;
  readonly eventid: string;
  readonly userid: string;
  readonly message: string;
  readonly action: number;
  readonly old_severity: number;
  readonly new_severity: number;
  readonly clock: number;
  /** As Zabbix writes it: `First Last (username)`. */
  readonly operator: string;
}

export async function readAcknowledgements(sql: Sql, wanted: readonly string[]): Promise<Map<string, Acknowledgement>> {
  const rows = await rowsIn<Omit<Acknowledgement, 'operator'> & Record<'username' | 'name' | 'surname', string>>(
    sql,
    `SELECT a.acknowledgeid, a.eventid, a.userid, a.message, a.action, a.old_severity, a.new_severity, a.clock, u.username, u.name, u.surname
     FROM acknowledges a JOIN users u ON u.userid = a.userid WHERE a.acknowledgeid IN (?)`,
    ids(wanted),
  );
  const updates = rows.map(({ username, name, surname, ...update }) => {
    const fullName = `${name} ${surname}`.trim();
    return { ...update, operator: fullName ? `${fullName} (${username})` : username };
  });
  return indexBy(updates, ({ acknowledgeid }) => acknowledgeid);
}

/** The newest of these events' updates. */
export async function updatesOf(sql: Sql, eventids: readonly string[], limit: number): Promise<Acknowledgement[]> {
  const query = `SELECT acknowledgeid FROM acknowledges WHERE eventid IN (?) ORDER BY acknowledgeid DESC LIMIT ${limit}`;
  const newest = await columnIn(sql, query, ids(eventids));
  return [...(await readAcknowledgements(sql, newest)).values()];
}

/** What an update did beside its message, in words of our own. It is empty where that was nothing. */
export function deedsOf({ action, operator, old_severity, new_severity }: Acknowledgement): string {
  const deeds: [number, string][] = [
    [BITS.acknowledge, 'acknowledged the problem'],
    [BITS.unacknowledge, 'unacknowledged the problem'],
    [BITS.severity, `changed the severity from ${SEVERITIES[old_severity]} to ${SEVERITIES[new_severity]}`],
    [BITS.close, 'closed the problem'],
    [BITS.suppress, 'suppressed the problem'],
    [BITS.unsuppress, 'ended the suppression'],
    [BITS.cause, 'marked the problem as a cause'],
    [BITS.symptom, 'marked the problem as a symptom'],
  ];
  const done = deeds.filter(([bit]) => action & bit).map(([, text]) => text);
  return done.length === 0 ? '' : `${operator} ${done.join(' and ')}.`;
}

/** An update as rules see it. */
export function updateVariables(update: Acknowledgement | undefined): EventVariables {
  if (!update) return {};
  const did = (bit: number): boolean => (update.action & bit) !== 0;
  return {
    'update.user': update.operator,
    'update.message': update.message,
    'update.acknowledged': String(did(BITS.acknowledge)),
    'update.unacknowledged': String(did(BITS.unacknowledge)),
    'update.closed': String(did(BITS.close)),
    ...(did(BITS.severity) && {
      'update.oldSeverity': SEVERITIES[update.old_severity] ?? '',
      'update.oldNseverity': String(update.old_severity),
    }),
  };
}
