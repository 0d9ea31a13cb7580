// How problems stand in Zabbix now. The common case, a plain open problem, takes one query for all.
import { eventKey, type EventRef, type Pauses, type ZabbixFacts } from '../core/facts.js';
import { triggerKey } from '../core/key.js';
import type { Sql } from '../database/database.js';
import { ids, rowsIn } from '../database/values.js';
import { groupBy, unique } from '../util/collections.js';
import { recipientsOf } from './actions.js';
import type { Alert } from './alerts.js';
import { isMonitored } from './monitoring.js';

interface Row {
  id: string;
  trigger_id: string;
  event_severity: number;
  /** These two are from the table `problem`, which has the second from Zabbix 6.4 on. */
  eventid: string | null;
  cause_eventid?: string | null;
  recoveryid: string | null;
  recovery_clock: number | null;
  recovery_ns: number | null;
  c_eventid: string | null;
  rule_name: string | null;
  trigger_name: string | null;
  hostid: string | null;
  monitored: number | boolean;
  suppressed: number | boolean;
  dependent: number | boolean;
}

/** Reads these events, and returns a way to look each up. `mediatypeids` are those that lead to Remedy. */
export async function problemsInZabbix(
  sql: Sql,
  events: readonly EventRef[],
  mediatypeids: readonly string[],
): Promise<(event: EventRef) => ZabbixFacts | undefined> {
  const rows = await rowsIn<Row>(
    sql,
    `SELECT p.*, e.eventid AS id, e.objectid AS trigger_id, e.severity AS event_severity, r.r_eventid AS recoveryid, r.c_eventid,
       o.clock AS recovery_clock, o.ns AS recovery_ns, c.name AS rule_name, g.description AS trigger_name, ${isMonitored('e.objectid')} AS monitored,
       (SELECT MIN(i.hostid) FROM functions f JOIN items i ON i.itemid = f.itemid WHERE f.triggerid = e.objectid) AS hostid,
       EXISTS (SELECT 1 FROM event_suppress s WHERE s.eventid = e.eventid) AS suppressed,
       EXISTS (SELECT 1 FROM trigger_depends d WHERE d.triggerid_down = e.objectid) AS dependent
     FROM events e LEFT JOIN problem p ON p.eventid = e.eventid LEFT JOIN triggers g ON g.triggerid = e.objectid
     LEFT JOIN event_recovery r ON r.eventid = e.eventid LEFT JOIN correlation c ON c.correlationid = r.correlationid
     LEFT JOIN events o ON o.eventid = r.r_eventid WHERE e.eventid IN (?)`,
    ids(events.map(({ eventid }) => eventid)),
  );
  const isOpen = (row: Row): boolean => row.eventid !== null && row.recoveryid === null && isTrue(row.monitored);
  const mayPause = (row: Row): boolean => isTrue(row.suppressed) || Boolean(row.cause_eventid);
  const triggersOf = (test: (row: Row) => boolean): string[] => rows.filter(test).map((row) => row.trigger_id);
  const alerted = rows.filter((row) => !isOpen(row) || mayPause(row)).flatMap((row) => [row.id, row.recoveryid ?? []]);
  const [alerts, pauses, blocked, successors] = await Promise.all([
    firstAlerts(sql, alerted.flat()),
    pausesOfActions(sql, rows.some(mayPause) ? mediatypeids : []),
    withMasterInProblem(
      sql,
      triggersOf((row) => isTrue(row.dependent)),
    ),
    newestOpenProblems(
      sql,
      triggersOf((row) => row.recoveryid !== null),
    ),
  ]);

  const alertedAt = (eventid: string | null): number | undefined => {
    const [first] = alerts.get(eventid ?? '') ?? [];
    return first && first.clock * 1000;
  };
  const toFacts = (row: Row): ZabbixFacts => {
    const senders = (alerts.get(row.id) ?? []).filter(({ mediatypeid }) => mediatypeids.includes(mediatypeid ?? ''));
    const successor = row.recoveryid === null ? undefined : successors.get(row.trigger_id);
    return {
      severity: row.event_severity,
      isOpen: isOpen(row),
      recoveryid: row.recoveryid ?? undefined,
      correlation: row.c_eventid === null ? undefined : { rule: row.rule_name ?? '', eventid: row.c_eventid },
      openSuccessor: successor && BigInt(successor) > BigInt(row.id) ? successor : undefined,
      alertedAt: alertedAt(row.id),
      recoveryAlertedAt: alertedAt(row.recoveryid),
      recoveryClock:
        row.recovery_clock === null ? undefined : row.recovery_clock * 1000 + Math.floor((row.recovery_ns ?? 0) / 1e6),
      isSuppressed: isTrue(row.suppressed),
      isSymptom: Boolean(row.cause_eventid),
      dependsOnProblem: blocked.has(row.trigger_id),
      pauses: { ofSenders: senders.flatMap(({ actionid }) => pauses.get(actionid) ?? []), ofAll: [...pauses.values()] },
      triggerKey:
        row.trigger_name === null || row.hostid === null ? undefined : triggerKey(row.hostid, row.trigger_name),
    };
  };
  const facts = new Map(rows.map((row) => [eventKey({ eventid: row.id, triggerid: row.trigger_id }), toFacts(row)]));
  return (event) => facts.get(eventKey(event));
}

/** The databases give a condition as a number, as a text or as a boolean. */
function isTrue(value: number | boolean): boolean {
  return Number(value) === 1;
}

type FirstAlert = Pick<Alert, 'eventid' | 'actionid' | 'mediatypeid' | 'clock'>;

/** For each event, the first alert of each action and media type, earliest first. Those of updates do not count. */
async function firstAlerts(sql: Sql, eventids: readonly string[]): Promise<Map<string, FirstAlert[]>> {
  const query = `SELECT eventid, actionid, mediatypeid, MIN(clock) AS clock FROM alerts FORCE INDEX (alerts_3)
    WHERE eventid IN (?) AND acknowledgeid IS NULL GROUP BY eventid, actionid, mediatypeid ORDER BY MIN(clock)`;
  return groupBy(await rowsIn<FirstAlert>(sql, query, ids(eventids)), ({ eventid }) => eventid);
}

/** Of the enabled actions that send problems by these media types. */
async function pausesOfActions(sql: Sql, mediatypeids: readonly string[]): Promise<Map<string, Pauses>> {
  const recipients = (await recipientsOf(sql, mediatypeids, 'problems')).filter(
    ({ isActionEnabled }) => isActionEnabled,
  );
  const rows = await rowsIn<{ actionid: string; pause_suppressed: number; pause_symptoms?: number }>(
    sql,
    'SELECT * FROM actions WHERE actionid IN (?)',
    ids(recipients.map(({ actionid }) => actionid)),
  );
  return new Map(
    rows.map((row) => [
      row.actionid,
      { whileSuppressed: row.pause_suppressed === 1, forSymptoms: row.pause_symptoms === 1 },
    ]),
  );
}

/** Those of these triggers that depend on one with an open problem, directly or through others. */
async function withMasterInProblem(sql: Sql, triggerids: readonly string[]): Promise<Set<string>> {
  const edges: { down: string; up: string; failing: number | boolean }[] = [];
  const asked = new Set(triggerids);
  for (let level = triggerids; level.length > 0;) {
    const found = await rowsIn<(typeof edges)[number]>(
      sql,
      `SELECT d.triggerid_down AS down, d.triggerid_up AS up, (${isMonitored('d.triggerid_up')} AND EXISTS (SELECT 1 FROM problem p
         WHERE p.source = 0 AND p.object = 0 AND p.objectid = d.triggerid_up AND p.r_eventid IS NULL)) AS failing
       FROM trigger_depends d WHERE d.triggerid_down IN (?)`,
      ids(level),
    );
    edges.push(...found);
    level = unique(found.map(({ up }) => up)).filter((up) => !asked.has(up));
    for (const up of level) asked.add(up);
  }
  const blocked = new Set(edges.filter(({ failing }) => isTrue(failing)).map(({ down }) => down));
  const dependents = groupBy(edges, ({ up }) => up);
  // The loop also comes to those that it adds.
  for (const triggerid of blocked) for (const { down } of dependents.get(triggerid) ?? []) blocked.add(down);
  return blocked;
}

/** By trigger. Where a recovery closes only the problems with a matching tag, the others are about other things. */
async function newestOpenProblems(sql: Sql, triggerids: readonly string[]): Promise<Map<string, string>> {
  const rows = await rowsIn<EventRef>(
    sql,
    `SELECT g.triggerid, MAX(p.eventid) AS eventid FROM triggers g
     STRAIGHT_JOIN problem p ON p.source = 0 AND p.object = 0 AND p.objectid = g.triggerid
     WHERE g.triggerid IN (?) AND g.correlation_mode = 0 AND p.r_eventid IS NULL GROUP BY g.triggerid`,
    ids(triggerids),
  );
  return new Map(rows.map(({ triggerid, eventid }) => [triggerid, eventid]));
}
