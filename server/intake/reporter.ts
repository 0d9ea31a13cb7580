import { FAILED } from '../core/event.js';
import type { Database } from '../database/database.js';
import { asStored } from '../database/values.js';
import { dueReports, markReports, type Report } from '../store/reports.js';
import { groupBy, pluck } from '../util/collections.js';
import { setAlertResult } from '../zabbix/alerts.js';

const BATCH = 500;
const ERROR_LENGTH = 2048;

/** Writes how deliveries stand to their alerts in Zabbix. A row that somebody holds is left for the next time. */
export async function reportToAlerts(database: Database): Promise<void> {
  for (let after = '0'; ;) {
    const reports = await dueReports(database, after, BATCH);
    if (reports.length === 0) return;
    for (const [error, same] of groupBy(reports.filter(isWrong), errorOf)) await write(database, idsOf(same), error);
    await database.exclusive((tx) => markReports(tx, idsOf(reports), isWrong));
    if (reports.length < BATCH) return;
    after = reports.at(-1)?.alertid ?? after;
  }
}

async function write(database: Database, alertids: readonly string[], error: string): Promise<void> {
  if ((await database.unlessLocked((sql) => setAlertResult(sql, alertids, error))) || alertids.length === 1) return;
  for (const alertid of alertids) await write(database, [alertid], error);
}

function idsOf(reports: readonly Report[]): string[] {
  return pluck(reports, 'alertid');
}

function isWrong(report: Report): boolean {
  const error = errorOf(report);
  if (report.status === null) return false;
  return asStored(report.error ?? '') !== asStored(error) || (report.status === FAILED) !== (error !== '');
}

function errorOf({ state, reason }: Report): string {
  if (state === 'done' || state === 'held' || reason === '') return '';
  return state === 'failed' || state === 'dropped'
    ? reason
    : `Queued, and will be tried again: ${reason}`.slice(0, ERROR_LENGTH);
}
