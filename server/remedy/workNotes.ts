// How agents' work notes are listed, whichever API carries the question.
import { endsWithMarker } from '../core/compose.js';
import type { WorkNote } from '../core/incident.js';
import { byDate, escapeQualification } from '../core/qualification.js';
import { unique } from '../util/collections.js';
import { OversizedReply } from './classify.js';
import { anyNumberOf, batchesOf, entriesOf, MAX_NOTES, toTime, type Fits, type Listing } from './reading.js';
import type { NoteFilter } from './remedy.js';
import { isRefusal } from './remedyError.js';

/** A note's parts as a reply has them. */
export type NoteEntry = Partial<
  Record<'number' | 'id' | 'author' | 'summary' | 'text' | 'date' | 'access', string | null>
>;

/** The work log as one API shows it. */
export interface WorkLog<Entry> {
  /** Our own account. */
  readonly username: string;
  readonly fits?: Fits;
  listing(qualification: string): Listing<Entry>;
  read(entry: Entry): NoteEntry;
  warn(message: string): void;
}

export async function listNotes<Entry>(
  log: WorkLog<Entry>,
  numbers: readonly string[],
  filter: NoteFilter,
): Promise<WorkNote[] | undefined> {
  const qualified = (named: string): string => [`(${named})`, ...conditionsOf(log, filter)].join(' AND ');
  const entries: NoteEntry[] = [];
  try {
    for (const batch of batchesOf(numbers, (named) => log.fits?.(qualified(named)) ?? true)) {
      entries.push(...(await entriesFor(log, batch, qualified)));
    }
  } catch (error) {
    if (!isRefusal(error)) throw error;
    log.warn(`Cannot list agents' work notes, so they do not reach Zabbix. ${error.message}`);
    return undefined;
  }
  const isWanted = ({ text, access }: NoteEntry): boolean =>
    !endsWithMarker(text ?? '') && (!filter.publicOnly || access === undefined || access === 'Public');
  return entries
    .filter(isWanted)
    .map(toNote)
    .sort((a, b) => (a.at ?? 0) - (b.at ?? 0));
}

/** `undefined` also where the site refuses this search, or does not say whose notes they are. */
export async function listNoted<Entry>(
  log: WorkLog<Entry>,
  filter: NoteFilter,
  limit: number,
): Promise<string[] | undefined> {
  const numbers: (string | undefined)[] = [];
  try {
    const listing = log.listing(conditionsOf(log, filter).join(' AND '));
    for await (const entry of entriesOf(listing, limit + 1)) numbers.push(log.read(entry).number?.trim());
  } catch (error) {
    if (isRefusal(error) || error instanceof OversizedReply) return undefined;
    throw error;
  }
  return numbers.length <= limit && numbers.every((number): number is string => Boolean(number))
    ? unique(numbers)
    : undefined;
}

function conditionsOf(log: Pick<WorkLog<unknown>, 'username'>, { since, publicOnly }: NoteFilter): string[] {
  // A web service returns neither a note's author nor its access, so the search has to see to both.
  return [
    byDate('Submit Date', '>=', since),
    `'Submitter' != "${escapeQualification(log.username)}"`,
    ...(publicOnly ? [`'View Access' = "Public"`] : []),
  ];
}

async function entriesFor<Entry>(
  log: WorkLog<Entry>,
  numbers: readonly string[],
  qualified: (named: string) => string,
): Promise<NoteEntry[]> {
  const entries: NoteEntry[] = [];
  const only = numbers.length === 1 ? numbers[0] : undefined;
  try {
    for await (const entry of entriesOf(log.listing(qualified(anyNumberOf(numbers))), MAX_NOTES)) {
      const note = log.read(entry);
      entries.push({ ...note, number: only ?? note.number?.trim() });
    }
    if (entries.every(({ number }) => numbers.includes(number ?? ''))) return entries;
  } catch (error) {
    if (!(error instanceof OversizedReply)) throw error;
    if (only !== undefined) {
      log.warn(`A work note on ${only} is too large to read, and may hide later ones for a while. ${error.message}`);
      return entries;
    }
  }
  // The reply does not say whose notes they are, or one of them is too large.
  const separately: NoteEntry[] = [];
  for (const number of numbers) separately.push(...(await entriesFor(log, [number], qualified)));
  return separately;
}

function toNote({ number, id, author, summary, text, date }: NoteEntry): WorkNote {
  return {
    ...{ number: number ?? '', id: id || JSON.stringify([date, summary, text]), at: toTime(date) },
    ...{ author: author ?? '', summary: summary ?? '', text: text ?? '' },
  };
}
