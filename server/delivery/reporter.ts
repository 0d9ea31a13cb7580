import type { Database } from '../store/database.js';
import { dueReports, markReported, type Report } from '../store/reports.js';
import { groupBy } from '../util/collections.js';
import { FAILED, setAlertResult } from '../zabbix/alerts.js';

const BATCH = 500;
const ERROR_LENGTH = 2048;

/** Writes how deliveries stand to their alerts in Zabbix. Returns whether there may be more to write. */
export async function reportToAlerts(database: Database): Promise<boolean> {
  if ((await dueReports(database, 1)).length === 0) return false;
  return database.exclusive(async (tx) => {
    const reports = await dueReports(tx, BATCH);
    const wrong = reports.filter((report) => {
      const error = errorOf(report);
      return report.status !== null && (report.error !== error || (report.status === FAILED) !== (error !== ''));
    });
    for (const [error, same] of groupBy(wrong, errorOf)) {
      await setAlertResult(
        tx,
        same.map(({ alertid }) => alertid),
        error,
      );
    }
    await markReported(tx, reports);
    return reports.length === BATCH;
  });
}

function errorOf({ state, reason }: Report): string {
  if (state === 'done' || reason === '') return '';
  return state === 'failed' || state === 'dropped'
    ? reason
    : `Queued, and will be tried again: ${reason}`.slice(0, ERROR_LENGTH);
}
