// Reading incidents that we know. That one cannot be seen is no proof that it is gone: the account may see none just now.
import type { Observation } from '../core/delivery.js';
import type { KnownIncident } from '../core/facts.js';
import { DELETED, isFinal, MISSING, OutOfSight, type Incident } from '../core/incident.js';
import type { Sql } from '../database/database.js';
import type { UseRemedy } from '../remedy/client.js';
import { BATCH, readMany } from '../remedy/readMany.js';
import type { Remedy } from '../remedy/remedy.js';
import { countMissing, isForgotten, missingIncidents, witnesses } from '../store/absences.js';
import { knownIncidents } from '../store/incidents.js';
import { pluck } from '../util/collections.js';

/** So many missing at once are not taken for deletions without an administrator's word. */
const TOGETHER = 3;
const FEW_WITNESSES = 10;
/** Where there is no other incident to go by, this is how long one must stay missing. */
const ALONE_MS = 15_000;

/** What a read that began at `at` showed. */
export function observation(incident: Incident, at: number): Observation {
  return { ...incident, at };
}

export function absence(number: string, status: string, at: number): Observation {
  return { number, status, assignee: '', group: '', fields: {}, at };
}

export function outOfSight(number: string): OutOfSight {
  return new OutOfSight(
    `${number} cannot be seen in Remedy, and it is too early to take it as deleted. See: zabbix-remedy incidents missing`,
  );
}

/** Throws while incidents have vanished together: what a search does not find may then be among them. */
export async function requireFullSight(sql: Sql): Promise<void> {
  const missing = await missingIncidents(sql, TOGETHER);
  if (missing[0] && missing.length === TOGETHER) throw outOfSight(missing[0].number);
}

/** For a search that has found nothing: throws unless the account sees our live incidents, if there are any. */
export async function requireWitness(sql: Sql, use: UseRemedy): Promise<void> {
  await requireFullSight(sql);
  const present = await witnesses(sql, FEW_WITNESSES, 0);
  const numbers = present.length > 0 ? present : (await missingIncidents(sql, TOGETHER)).map(({ number }) => number);
  const { absent } = await readMany(use, numbers);
  if (absent[0] && absent.length === numbers.length) throw outOfSight(absent[0]);
}

/** Reads one incident, and adds what was learnt to `observed`. `undefined` means deleted; short of that, it throws. */
export async function readIncident(
  sql: Sql,
  remedy: Remedy,
  number: string,
  observed: Observation[],
): Promise<Incident | undefined> {
  const at = sql.now();
  let incident: Incident | undefined;
  try {
    incident = await remedy.get(number);
  } catch (error) {
    if (await isForgotten(sql, number)) return undefined;
    throw error;
  }
  if (incident) {
    observed.push(observation(incident, at));
    return incident;
  }
  const verdicts = await judgeAbsent(sql, (work) => work(remedy), [number]);
  observed.push(...verdicts);
  const status = verdicts.find((verdict) => verdict.number === number)?.status;
  if (status === DELETED) return undefined;
  // One that is known to have ended stays so, whether or not it can be seen.
  if (status !== undefined && isFinal(status)) return absence(number, status, 0);
  throw outOfSight(number);
}

/**
 * Says of each incident that a read did not show whether it is `DELETED` or only `MISSING`, and adds the others that turn
 * out to be missing. It stores nothing.
 */
export async function judgeAbsent(sql: Sql, use: UseRemedy, absent: readonly string[]): Promise<Observation[]> {
  if (absent.length === 0) return [];
  const at = sql.now();
  const known = await knownIncidents(sql, absent);
  const statusOf = (number: string): string => known.get(number)?.status ?? '';
  const open = absent.filter((number) => !isFinal(statusOf(number)));
  const newlyMissing = open.filter((number) => statusOf(number) !== '' && !known.get(number)?.absentSince);
  const missing = (await countMissing(sql)) + newlyMissing.length;

  // Remedy archives incidents that have ended. Nothing is stored or told for those.
  const ended = absent.filter((number) => isFinal(statusOf(number)));
  const verdicts = ended.map((number) => absence(number, statusOf(number), 0));
  if (open.length === 0) return verdicts;
  const others = missing >= TOGETHER ? undefined : await lookAround(sql, use, open);
  const alone = others?.asked === 0 && missing <= 1 && open.every((number) => hasLasted(known.get(number), at));
  const vanished = missing + (others?.missing.length ?? 0);
  // One that we no longer track ended long ago. It takes a sign of blindness to doubt that it is gone.
  const untracked = vanished === 0 && open.every((number) => !known.has(number));
  const confirmed = untracked || (others !== undefined && others.seen > 0 && vanished < TOGETHER);
  if (!confirmed && !alone) {
    return [...verdicts, ...[...open, ...(others?.missing ?? [])].map((number) => absence(number, MISSING, at))];
  }

  // The others may have been read just after everything came back.
  const again = await readMany(use, open);
  return [
    ...verdicts,
    ...again.seen.map((incident) => observation(incident, at)),
    ...again.absent.map((number) => absence(number, DELETED, at)),
    ...[...again.failed.keys()].map((number) => absence(number, MISSING, at)),
  ];
}

async function lookAround(
  sql: Sql,
  use: UseRemedy,
  absent: readonly string[],
): Promise<{ asked: number; seen: number; missing: string[] }> {
  const excluded = new Set(absent);
  const candidates = await witnesses(sql, BATCH - FEW_WITNESSES, FEW_WITNESSES);
  const others = candidates.filter((number) => !excluded.has(number));
  const reading = await readMany(use, others);
  const known = await knownIncidents(sql, reading.absent);
  // An adopted incident that we have never seen has not vanished.
  const vanished = [...known.values()].filter(({ status }) => status !== '' && !isFinal(status));
  return { asked: others.length, seen: reading.seen.length, missing: pluck(vanished, 'number') };
}

function hasLasted(incident: KnownIncident | undefined, now: number): boolean {
  return Math.abs(now - (incident?.absentSince ?? now)) >= ALONE_MS;
}
