// The updates that people make to a problem.
import { SEVERITIES, type EventVariables } from '../core/event.js';
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { indexBy } from '../util/collections.js';

/** What an update does, as `event.acknowledge` takes it and the table `acknowledges` keeps it. */
export const BITS = { close: 1, acknowledge: 2, message: 4, severity: 8, unacknowledge: 16 };

export interface Acknowledgement {
  readonly acknowledgeid: string;
  readonly eventid: string;
  readonly userid: string;
  readonly message: string;
  readonly action: number;
  readonly old_severity: number;
  /** As Zabbix writes it: `First Last (username)`. */
  readonly operator: string;
}

export async function readAcknowledgements(sql: Sql, wanted: readonly string[]): Promise<Map<string, Acknowledgement>> {
  const rows = await rowsIn<Omit<Acknowledgement, 'operator'> & Record<'username' | 'name' | 'surname', string>>(
    sql,
    `SELECT a.acknowledgeid, a.eventid, a.userid, a.message, a.action, a.old_severity, u.username, u.name, u.surname
     FROM acknowledges a JOIN users u ON u.userid = a.userid WHERE a.acknowledgeid IN (?)`,
    ids(wanted),
  );
  const updates = rows.map(({ username, name, surname, ...update }) => {
    const fullName = `${name} ${surname}`.trim();
    return { ...update, operator: fullName ? `${fullName} (${username})` : username };
  });
  return indexBy(updates, ({ acknowledgeid }) => acknowledgeid);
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
