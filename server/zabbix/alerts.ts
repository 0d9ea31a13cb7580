import { FAILED, isCancellation, SENT, type EventKind } from '../core/event.js';
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';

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
  readonly error: string;
  /** Its delivery, once it has been taken in. */
  readonly deliveryid: string | null;
}

const SELECT = `SELECT STRAIGHT_JOIN a.alertid, a.actionid, a.eventid, a.p_eventid, a.acknowledgeid, a.esc_step,
  a.mediatypeid, a.sendto, a.subject, a.message, a.status, a.clock, a.error, NULLIF(r.deliveryid, 0) AS deliveryid`;
const TAKEN = 'LEFT JOIN remedy_alert r ON r.alertid = a.alertid AND r.eventid = a.eventid';
/** After a purge, an alert's ID and its event's can both come again, for another trigger. This costs two more look-ups. */
const TAKEN_FOR_CERTAIN = `${TAKEN} AND NOT EXISTS (SELECT 1 FROM remedy_delivery d
  JOIN events e ON e.eventid = d.eventid WHERE d.deliveryid = r.deliveryid AND d.triggerid <> e.objectid)`;

/** Whether Zabbix never ran the webhook for this alert, by the administrator's choice. */
export function isNotMeant({ status, error }: Alert): boolean {
  return status === FAILED && ['Media type disabled.', 'No message defined for media type.'].includes(error);
}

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
  readonly limit: number;
}

const UNTAKEN = 'a.alertid > ? AND a.alertid <= ? AND a.mediatypeid IN (?) AND r.alertid IS NULL';

/** The alerts that have been neither taken in nor passed over, oldest first. */
export function untakenAlerts(sql: Sql, { after, upTo, mediatypeids, limit }: AlertRange): Promise<Alert[]> {
  return sql.rows<Alert>(
    `${SELECT} FROM alerts a FORCE INDEX (PRIMARY) ${TAKEN} WHERE ${UNTAKEN} ORDER BY a.alertid LIMIT ?`,
    [after, upTo, ids(mediatypeids), limit],
  );
}

/** The same, among the alerts of the problems that are open or have just ended. That is few of a long range. */
export function untakenAlertsOfProblems(sql: Sql, { after, upTo, mediatypeids, limit }: AlertRange): Promise<Alert[]> {
  const of = (event: string): string =>
    `(${SELECT} FROM problem p JOIN alerts a FORCE INDEX (alerts_3) ON a.eventid = p.${event} ${TAKEN_FOR_CERTAIN}
      WHERE p.source = 0 AND ${UNTAKEN})`;
  const range = [after, upTo, ids(mediatypeids)];
  return sql.rows<Alert>(`${of('eventid')} UNION ${of('r_eventid')} ORDER BY alertid LIMIT ?`, [
    ...range,
    ...range,
    limit,
  ]);
}

/** Asks by the event alone: with a condition on the status, MariaDB would walk the status index. */
export function alertsOfEvents(sql: Sql, eventids: readonly string[]): Promise<Alert[]> {
  return rowsIn<Alert>(sql, `${SELECT} FROM alerts a ${TAKEN_FOR_CERTAIN} WHERE a.eventid IN (?)`, ids(eventids));
}

export async function setAlertResult(sql: Sql, alertids: readonly string[], error: string): Promise<void> {
  await sql.run('UPDATE alerts SET status = ?, error = ? WHERE alertid IN (?)', [
    error ? FAILED : SENT,
    error,
    ids(alertids),
  ]);
}

export function kindOf({ acknowledgeid, p_eventid, message }: Alert): EventKind {
  if (acknowledgeid !== null) return 'update';
  if (p_eventid !== null) return 'recovery';
  return isCancellation(message) ? 'cancelled' : 'problem';
}

export function problemOf(alert: Alert): string {
  return alert.p_eventid ?? alert.eventid;
}
