import type { DeliveryState } from '../core/delivery.js';
import { FAILED, SENT } from '../core/event.js';
import type { Sql, Transaction } from '../database/database.js';
import { ids, idsOf, rowsIn, runIn } from '../database/values.js';
import { groupBy } from '../util/collections.js';

/** An alert whose row in Zabbix may not show how its delivery stands. */
export interface Report {
  readonly alertid: string;
  readonly state: DeliveryState;
  readonly reason: string;
  /** What the row shows now; null if it is gone. */
  readonly status: number | null;
  readonly error: string | null;
}

const SELECT = 'SELECT STRAIGHT_JOIN r.alertid, d.state, d.reason, a.status, a.error FROM remedy_alert r';
const JOINS = `LEFT JOIN alerts a ON a.alertid = r.alertid AND a.eventid = r.eventid
  JOIN remedy_delivery d ON d.deliveryid = r.deliveryid`;

/** Leaves out the alerts that Zabbix is still busy with: it would overwrite what we write. */
export function dueReports(sql: Sql, after: string, limit: number): Promise<Report[]> {
  const query = `${SELECT} FORCE INDEX (remedy_alert_2) ${JOINS}
    WHERE r.unreported = 1 AND r.alertid > ? AND (a.alertid IS NULL OR a.status IN (${SENT}, ${FAILED}))
    ORDER BY r.alertid LIMIT ?`;
  return sql.rows<Report>(query, [BigInt(after), limit]);
}

/** Marks each of these alerts by how its row stands now: its delivery may have moved on, or another bridge written. */
export async function markReports(
  tx: Transaction,
  alertids: readonly string[],
  isWrong: (report: Report) => boolean,
): Promise<void> {
  const reports = await rowsIn<Report>(tx, `${SELECT} ${JOINS} WHERE r.alertid IN (?)`, ids(alertids));
  for (const [wrong, same] of groupBy(reports, isWrong)) {
    const statement = `UPDATE remedy_alert SET unreported = ${Number(wrong)} WHERE alertid IN (?)`;
    await runIn(tx, statement, idsOf(same, 'alertid'));
  }
}
