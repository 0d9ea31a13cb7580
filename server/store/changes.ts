import type { Delivery } from '../core/delivery.js';
import { INTERNAL, type EventVariables } from '../core/event.js';
import type { Sql, Transaction } from '../database/database.js';
import { insertRows, upsertRows } from '../database/insert.js';
import { asciiJson, column, columnIn, ids, idsOf, rowsIn, runIn } from '../database/values.js';
import { indexBy, pluck } from '../util/collections.js';

/** News for one event, as the variables of its incident. */
export interface NewChange {
  readonly eventid: string;
  readonly variables: EventVariables;
  /** Not to be told for this long, unless its incident is read sooner. */
  readonly holdMs?: number;
  /** For subscribers alone: another message tells Zabbix of it. */
  readonly told?: boolean;
}

export interface Change extends Pick<NewChange, 'eventid' | 'variables'> {
  readonly changeid: string;
  readonly createdAt: number;
  /** What we have sent to Zabbix, or were about to. */
  readonly message?: string;
  /** It is an agent's, or goes before one of those. */
  readonly urgent?: boolean;
}

interface Row {
  changeid: string;
  eventid: string;
  payload: string;
  created: string;
  message: Buffer | null;
}

/** For a change that ends or reopens an incident: who made it. */
export const CHANGED_BY = `${INTERNAL}by`;
/** A message in Zabbix holds no more. */
const VALUE_LENGTH = 2048;
/** The bit of an update in Zabbix that closes its problem. */
export const CLOSES = 1;
/** How long the message that an incident was created waits for a read of it. */
export const HOLD_MS = 30_000;
/** A change that is due later than this was put off by a clock that has been set back. */
const LONGEST_WAIT_MS = 70_000;

/** The update that each change made in Zabbix. Nothing else tells it from one by the person whose token we use. */
function ownUpdate({ dialect }: Sql): string {
  return `(SELECT MIN(a.acknowledgeid) FROM acknowledges a WHERE a.eventid = c.eventid AND a.acknowledgeid > c.last_update
    AND POSITION(c.message IN ${dialect.bytesOf('a.message')}) = 1)`;
}

function toChange({ changeid, eventid, payload, created, message }: Row): Change {
  const variables = JSON.parse(payload) as EventVariables;
  return { changeid, eventid, variables, createdAt: Number(created), message: message?.toString() };
}

function toPayload(variables: EventVariables): string {
  const kept = Object.entries(variables).filter(([, value]) => value !== '');
  return asciiJson(Object.fromEntries(kept.map(([name, value]) => [name, value.slice(0, VALUE_LENGTH)])));
}

export async function addChanges(tx: Transaction, changes: readonly NewChange[]): Promise<void> {
  const rows = changes.map(({ eventid, variables, holdMs, told = false }) => {
    const due = told || holdMs ? tx.now() + (holdMs ?? 0) : 0;
    return { eventid, payload: toPayload(variables), created: tx.now(), told: Number(told), due };
  });
  await insertRows(tx, 'remedy_change', rows);
}

/** The messages that these incidents were created, where they are still held and so nobody can be sending them. */
export async function heldChanges(sql: Sql, numbers: readonly string[]): Promise<Map<string, Change>> {
  const query = `SELECT STRAIGHT_JOIN c.* FROM ticket t JOIN remedy_change c FORCE INDEX (remedy_change_2) ON c.eventid = t.eventid
    WHERE t.externalid IN (?) AND t.new = 1 AND c.told = 0 AND c.message IS NULL AND c.due > ${sql.now() + 1000}`;
  const rows = await rowsIn<Row>(sql, query, numbers);
  return indexBy(rows.map(toChange), ({ variables }) => variables.Incident_Number ?? '');
}

/** Lets held changes be told, with the variables that they have now. */
export async function releaseChanges(tx: Transaction, changes: readonly Change[]): Promise<void> {
  const rows = changes.map(({ changeid, eventid, variables, createdAt }) => {
    return { changeid: BigInt(changeid), eventid, payload: toPayload(variables), created: createdAt, due: 0 };
  });
  await upsertRows(tx, 'remedy_change', ['changeid'], rows);
}

export async function lastChangeId(sql: Sql): Promise<bigint> {
  return BigInt((await column(sql, 'SELECT MAX(changeid) FROM remedy_change'))[0] ?? 0);
}

export async function changesAfter(sql: Sql, changeid: bigint, limit: number): Promise<Change[]> {
  const query = 'SELECT * FROM remedy_change WHERE changeid > ? ORDER BY changeid LIMIT ?';
  return (await sql.rows<Row>(query, [changeid, limit])).map(toChange);
}

/** The newest of these events' changes, oldest first. */
export async function changesOf(sql: Sql, eventids: readonly string[], limit: number): Promise<Change[]> {
  const query = `SELECT * FROM remedy_change WHERE eventid IN (?) ORDER BY changeid DESC LIMIT ${limit}`;
  return (await rowsIn<Row>(sql, query, ids(eventids))).map(toChange).reverse();
}

/**
 * The changes that are due to be told, each the oldest of its event. The problems that an agent's change is waiting for
 * come first, the latest of them ahead: if routing has changed a whole storm's incidents, a person's change is the newer.
 */
export async function untoldChanges(sql: Sql, limit: number): Promise<Change[]> {
  const isNext = `c.told = 0 AND c.due NOT BETWEEN ? AND ? AND NOT EXISTS (SELECT 1 FROM remedy_change b
    FORCE INDEX (remedy_change_2) WHERE b.eventid = c.eventid AND b.changeid < c.changeid AND b.told = 0)`;
  const values = [sql.now() + 1, sql.now() + LONGEST_WAIT_MS, limit];
  const urgent = await sql.rows<Row>(
    `SELECT STRAIGHT_JOIN c.* FROM remedy_finding f JOIN remedy_change c FORCE INDEX (remedy_change_2) ON c.eventid = f.eventid
     WHERE f.finding = 'urgent' AND ${isNext} ORDER BY f.since DESC, c.changeid LIMIT ?`,
    values,
  );
  if (urgent.length > 0) return urgent.map((row) => ({ ...toChange(row), urgent: true }));
  const query = `SELECT * FROM remedy_change c FORCE INDEX (remedy_change_1) WHERE ${isNext} ORDER BY changeid LIMIT ?`;
  return (await sql.rows<Row>(query, values)).map(toChange);
}

export async function hasUntold(sql: Sql): Promise<boolean> {
  const query =
    'SELECT 1 FROM remedy_change FORCE INDEX (remedy_change_1) WHERE told = 0 AND due NOT BETWEEN ? AND ? LIMIT 1';
  return (await sql.rows(query, [sql.now() + 1, sql.now() + LONGEST_WAIT_MS])).length > 0;
}

/** Notes the message that is about to be sent, and keeps anybody from sending it again before `due`. */
export async function noteTelling(
  tx: Transaction,
  changes: readonly Change[],
  message: string,
  due: number,
): Promise<void> {
  const statement = `UPDATE remedy_change SET message = ?, due = ?, last_update = COALESCE(last_update,
      (SELECT MAX(a.acknowledgeid) FROM acknowledges a WHERE a.eventid = remedy_change.eventid), 0)
    WHERE changeid IN (?)`;
  await tx.run(statement, [Buffer.from(message), due, idsOf(changes, 'changeid')]);
}

export async function markTold(tx: Transaction, changes: readonly Change[]): Promise<void> {
  const statement = `UPDATE remedy_change SET told = 1, due = ${tx.now()} WHERE changeid IN (?)`;
  await runIn(tx, statement, idsOf(changes, 'changeid'));
  await runIn(
    tx,
    `DELETE FROM remedy_finding WHERE finding = 'urgent' AND eventid IN (?) AND (SELECT MIN(c.told)
       FROM remedy_change c WHERE c.eventid = remedy_finding.eventid) = 1`,
    idsOf(changes, 'eventid'),
  );
}

export async function postponeChanges(tx: Transaction, changes: readonly Change[], due: number): Promise<void> {
  const statement = `UPDATE remedy_change SET due = ${Math.round(due)} WHERE changeid IN (?)`;
  await runIn(tx, statement, idsOf(changes, 'changeid'));
}

/** Those of these changes whose update Zabbix has. */
export async function arrivedChanges(sql: Sql, changes: readonly Change[]): Promise<Set<string>> {
  const sent = changes.filter(({ message }) => message !== undefined);
  const query = `SELECT changeid FROM remedy_change c WHERE changeid IN (?) AND ${ownUpdate(sql)} IS NOT NULL`;
  return new Set(await columnIn(sql, query, idsOf(sent, 'changeid')));
}

/** An alert or a delivery, as far as it takes to tell whether the bridge itself has caused it. */
export type Cause = Pick<Delivery, 'kind' | 'eventid' | 'acknowledgeid'>;

/** Returns a way to ask of each of these whether it is only Zabbix's echo of an update that the bridge has made. */
export async function echoTest(sql: Sql, causes: readonly Cause[]): Promise<(cause: Cause) => boolean> {
  const query = `SELECT u.eventid, u.acknowledgeid, u.action FROM remedy_change c JOIN acknowledges u ON u.eventid = c.eventid
    WHERE c.eventid IN (?) AND c.message IS NOT NULL AND u.acknowledgeid = ${ownUpdate(sql)}`;
  const own = await rowsIn<{ eventid: string; acknowledgeid: string; action: number }>(
    sql,
    query,
    ids(causes.filter(({ kind }) => kind === 'update' || kind === 'recovery').map(({ eventid }) => eventid)),
  );
  const updates = new Set<string | undefined>(pluck(own, 'acknowledgeid'));
  const closed = new Set(own.filter(({ action }) => action & CLOSES).map(({ eventid }) => eventid));
  return ({ kind, eventid, acknowledgeid }) =>
    (kind === 'update' && updates.has(acknowledgeid)) || (kind === 'recovery' && closed.has(eventid));
}
