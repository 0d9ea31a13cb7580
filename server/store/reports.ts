import type { DeliveryState } from '../core/delivery.js';
import { FAILED, SENT } from '../zabbix/alerts.js';
import type { Sql, Transaction } from './database.js';
import { ids, runIn } from './values.js';

/** An alert whose row in Zabbix may not show how its delivery stands. */
export interface Report {
  readonly alertid: string;
  readonly state: DeliveryState;
  readonly reason: string;
  /** What the row shows now; null if it is gone. */
  readonly status: number | null;
  readonly error: string | null;
}

/** Leaves out the alerts that Zabbix is still busy with: it would overwrite what we write. */
export function dueReports(sql: Sql, limit: number): Promise<Report[]> {
  return sql.rows<Report>(
    `SELECT STRAIGHT_JOIN r.alertid, d.state, d.reason, a.status, a.error
     FROM remedy_alert r FORCE INDEX (remedy_alert_2)
     LEFT JOIN alerts a ON a.alertid = r.alertid AND a.eventid = r.eventid
     JOIN remedy_delivery d ON d.deliveryid = r.deliveryid
     WHERE r.unreported = 1 AND (a.alertid IS NULL OR a.status IN (${SENT}, ${FAILED})) LIMIT ?`,
    [limit],
  );
}

export async function markReported(tx: Transaction, reports: readonly Report[]): Promise<void> {
  await runIn(
    tx,
    'UPDATE remedy_alert SET unreported = 0 WHERE alertid IN (?)',
    ids(reports.map(({ alertid }) => alertid)),
  );
}
