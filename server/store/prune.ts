import type { Database, Transaction } from '../database/database.js';
import { column, ids, runIn } from '../database/values.js';
import { pluck } from '../util/collections.js';
import { endWatches } from './absences.js';
import { lastChangeId } from './changes.js';
import { pruneCreates } from './creations.js';
import { readState } from './state.js';

const BATCH = 200;
/** A change is needed for as long as the alert for our own update may still come. */
const ECHO_MS = 7 * 86_400_000;
/** How long an incident that was taken as deleted is still read, and how long any that has ended keeps its keys. */
const AFTERLIFE_MS = 7 * 86_400_000;
const UNTOLD_MS = 30 * 86_400_000;

/** Deletes one small batch of what is no longer needed. Returns whether there may be more. `ticket` is never pruned. */
export async function prune(tx: Transaction, keepMs: number): Promise<boolean> {
  // An alert that a scan can still reach, by its ID or by its problem, would be taken in again if its row were gone.
  const scanned = BigInt((await readState(tx, 'alertid')) ?? 0);
  const finished = `SELECT d.deliveryid FROM remedy_delivery d FORCE INDEX (remedy_delivery_2)
    WHERE d.state IN ('done', 'dropped') AND d.priority = 0 AND d.due < ? AND NOT EXISTS (
      SELECT 1 FROM remedy_alert r WHERE r.deliveryid = d.deliveryid
      AND (r.alertid > ? OR r.unreported = 1 OR EXISTS (SELECT 1 FROM problem p WHERE p.eventid = d.eventid)))
    LIMIT ${BATCH}`;
  const deliveries = ids(await column(tx, finished, [tx.now() - keepMs, scanned]));
  await runIn(tx, 'DELETE FROM remedy_alert WHERE deliveryid IN (?)', deliveries);
  await runIn(tx, 'DELETE FROM remedy_delivery WHERE deliveryid IN (?)', deliveries);
  const passedOver = `SELECT alertid FROM remedy_alert r WHERE deliveryid = 0 AND alertid <= ?
    AND NOT EXISTS (SELECT 1 FROM problem p WHERE p.eventid = r.eventid)
    AND NOT EXISTS (SELECT 1 FROM problem p WHERE p.r_eventid = r.eventid) LIMIT ${BATCH}`;
  const alerts = ids(await column(tx, passedOver, [scanned]));
  await runIn(tx, 'DELETE FROM remedy_alert WHERE alertid IN (?)', alerts);

  // Zabbix's housekeeper deletes the oldest events first, so only the oldest suppressions need a look.
  const orphaned = `SELECT s.eventid FROM (SELECT eventid FROM remedy_suppression ORDER BY eventid LIMIT ${10 * BATCH}) s
    WHERE NOT EXISTS (SELECT 1 FROM events e WHERE e.eventid = s.eventid) LIMIT ${BATCH}`;
  const orphans = ids(await column(tx, orphaned));
  await runIn(tx, 'DELETE FROM remedy_suppression WHERE eventid IN (?)', orphans);
  // Where the newest events were purged, their IDs will come again.
  const [newest] = await column(tx, 'SELECT MAX(eventid) FROM events');
  await tx.run('DELETE FROM remedy_suppression WHERE eventid > ?', [BigInt(newest ?? 0)]);

  // The newest change stays, so that the table never starts its IDs again under a subscriber.
  const stale = `SELECT changeid FROM (SELECT changeid, told, due, created FROM remedy_change ORDER BY changeid LIMIT ${BATCH}) oldest
    WHERE changeid < ? AND CASE WHEN told = 1 THEN due < ? ELSE created < ? END`;
  const limits = [await lastChangeId(tx), tx.now() - Math.max(keepMs, ECHO_MS), tx.now() - UNTOLD_MS];
  const changes = ids(await column(tx, stale, limits));
  await runIn(tx, 'DELETE FROM remedy_change WHERE changeid IN (?)', changes);
  const watches = await endWatches(tx, tx.now() - AFTERLIFE_MS, BATCH);
  const creates = await pruneCreates(tx, BATCH);
  return [deliveries.length, alerts.length, orphans.length, changes.length, watches, creates].includes(BATCH);
}

/**
 * Goes on through the incidents that have ended, from the number `after`. One is no longer tracked once Zabbix has
 * dropped all its events. Returns where to go on, or the empty text at the end.
 */
export async function pruneIncidents(database: Database, keepMs: number, after: string): Promise<string> {
  const query = `SELECT externalid, checked,
      EXISTS (SELECT 1 FROM ticket t JOIN events e ON e.eventid = t.eventid AND e.objectid = t.triggerid
              WHERE t.externalid = i.externalid) AS needed,
      EXISTS (SELECT 1 FROM remedy_key k WHERE k.externalid = i.externalid)
        OR EXISTS (SELECT 1 FROM remedy_detail d WHERE d.externalid = i.externalid) AS keyed
    FROM remedy_incident i FORCE INDEX (remedy_incident_1) WHERE live = 0 AND externalid > ?
      AND NOT EXISTS (SELECT 1 FROM remedy_absence a WHERE a.externalid = i.externalid)
    ORDER BY externalid LIMIT ${5 * BATCH}`;
  const rows = await database.rows<{ externalid: string; checked: string; needed: number; keyed: number }>(query, [
    after,
  ]);
  const olderThan = (ms: number, checked: string): boolean => Number(checked) < database.now() - ms;
  const unneeded = rows.filter(({ needed, checked }) => !Number(needed) && olderThan(keepMs, checked));
  const unkeyed = rows.filter(({ keyed, checked }) => Number(keyed) && olderThan(AFTERLIFE_MS, checked));
  const deletions = {
    remedy_key: [...unneeded, ...unkeyed],
    remedy_resolution: [...unneeded, ...unkeyed],
    remedy_detail: [...unneeded, ...unkeyed],
    remedy_incident: unneeded,
  };
  if (unneeded.length + unkeyed.length > 0) {
    await database.exclusive(async (tx) => {
      for (const [table, some] of Object.entries(deletions)) {
        await runIn(tx, `DELETE FROM ${table} WHERE externalid IN (?)`, pluck(some, 'externalid'));
      }
    });
  }
  return rows.length < 5 * BATCH ? '' : (rows.at(-1)?.externalid ?? '');
}
