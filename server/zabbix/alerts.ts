import type { Sql } from '../store/database.js';
import { ids, rowsIn } from '../store/values.js';

export interface Alert {
  readonly alertid: string;
  readonly actionid: string;
  /** For a recovery this is the recovery event, and `p_eventid` is the problem. */
  readonly eventid: string;
  readonly p_eventid: string | null;
  readonly acknowledgeid: string | null;
  readonly esc_step: number;
  readonly mediatypeid: string | null;
  readonly sendto: string;
  readonly subject: string;
  readonly message: string;
  readonly status: number;
  readonly clock: number;
  /** Its delivery, once it has been taken in. */
  readonly deliveryid: string | null;
}

export const SENT = 1;
export const FAILED = 2;

const SELECT = `SELECT STRAIGHT_JOIN a.alertid, a.actionid, a.eventid, a.p_eventid, a.acknowledgeid, a.esc_step,
  a.mediatypeid, a.sendto, a.subject, a.message, a.status, a.clock, r.deliveryid`;
const TAKEN = 'LEFT JOIN remedy_alert r ON r.alertid = a.alertid AND r.eventid = a.eventid';

/** Zabbix never ran the webhook for these, by the administrator's choice. */
const NOT_MEANT = ['Media type disabled.', 'No message defined for media type.'];

export function isPending({ status }: Pick<Alert, 'status'>): boolean {
  return status !== SENT && status !== FAILED;
}

export async function lastAlertId(sql: Sql): Promise<bigint> {
  const [row] = await sql.rows<{ last: string | null }>('SELECT MAX(alertid) AS last FROM alerts');
  return BigInt(row?.last ?? 0);
}

export interface AlertRange {
  readonly mediatypeids: readonly string[];
  readonly after: bigint;
  readonly upTo: bigint;
  /** An alert that Zabbix gave up on is left out if it is older than this time. */
  readonly failedSince: number;
  readonly limit: number;
}

/** Our alerts that have no delivery yet, oldest first. */
export function untakenAlerts(sql: Sql, range: AlertRange): Promise<Alert[]> {
  return sql.rows<Alert>(
    `${SELECT} FROM alerts a FORCE INDEX (PRIMARY) ${TAKEN}
     WHERE a.alertid > ? AND a.alertid <= ? AND a.mediatypeid IN (?) AND r.alertid IS NULL
       AND (a.status <> ${FAILED} OR (a.clock >= ? AND a.error NOT IN (?)))
     ORDER BY a.alertid LIMIT ?`,
    [range.after, range.upTo, ids(range.mediatypeids), Math.floor(range.failedSince / 1000), NOT_MEANT, range.limit],
  );
}

/** Asks by the event alone: with a condition on the status, MariaDB would walk the status index. */
export function alertsOfEvents(sql: Sql, eventids: readonly string[]): Promise<Alert[]> {
  return rowsIn<Alert>(sql, `${SELECT} FROM alerts a ${TAKEN} WHERE a.eventid IN (?)`, ids(eventids));
}

export async function setAlertResult(sql: Sql, alertids: readonly string[], error: string): Promise<void> {
  await sql.run('UPDATE alerts SET status = ?, error = ? WHERE alertid IN (?)', [
    error ? FAILED : SENT,
    error,
    ids(alertids),
  ]);
}
