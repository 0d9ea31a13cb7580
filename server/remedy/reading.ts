// How incidents and work notes are looked up, whichever API carries the question.
import { MARKERS } from '../core/compose.js';
import type { Incident } from '../core/incident.js';
import { byNumber, escapeQualification } from '../core/qualification.js';
import { unique } from '../util/collections.js';
import { type Classifier, NO_SUCH_ENTRY, OversizedReply } from './classify.js';
import type { ListOptions, Remedy } from './remedy.js';
import { isRefusal, RemedyError } from './remedyError.js';

const PAGE_SIZE = 100;
/** More than one match is already a duplicate. */
const MAX_MARKED = 100;
/** Ends the search on a server that ignores where a page starts. */
export const MAX_NOTES = 10_000;

type Searcher = Pick<Remedy, 'search'>;

export interface Page<Entry> {
  readonly entries: readonly Entry[];
  /** The server says that there are more, as one does that allows fewer on a page than were asked for. */
  readonly more?: boolean;
}

/** The entries that match one qualification. */
export interface Listing<Entry> {
  readonly pageable: boolean;
  page(start: number, size: number): Promise<Page<Entry>>;
}

/** The first `limit` entries. A page is asked for only when the one before is used up. */
export async function* entriesOf<Entry>(listing: Listing<Entry>, limit: number): AsyncGenerator<Entry> {
  for (let start = 0, size = PAGE_SIZE; start < limit;) {
    const wanted = Math.min(size, limit - start);
    let page: Page<Entry> | undefined;
    try {
      page = await listing.page(start, wanted).catch(noneIfNoEntry);
    } catch (error) {
      if (!(error instanceof OversizedReply) || !listing.pageable || wanted === 1) throw error;
      size = Math.ceil(wanted / 4);
      continue;
    }
    const entries = page?.entries.slice(0, limit - start) ?? [];
    yield* entries;
    if (!listing.pageable || entries.length === 0 || (entries.length < wanted && !page?.more)) return;
    start += entries.length;
  }
}

export async function listIncidents<Entry>(
  listing: Listing<Entry>,
  limit: number,
  read: (entry: Entry) => Incident,
  skipped = 0,
): Promise<Incident[]> {
  if (skipped > 0 && !listing.pageable) throw unfit("Remedy's lists cannot be read page by page.");
  const rest: Listing<Entry> = { ...listing, page: (start, size) => listing.page(skipped + start, size) };
  const found: Incident[] = [];
  for await (const entry of entriesOf(rest, limit)) found.push(read(entry));
  return found;
}

/** Whether a qualification is short enough for the API. */
export type Fits = (qualification: string) => boolean;

export function anyNumberOf(numbers: readonly string[]): string {
  return numbers.map(byNumber).join(' OR ');
}

/** A hundred numbers to a batch, or fewer where their qualification would not fit. */
export function* batchesOf(numbers: readonly string[], fits: Fits): Generator<string[]> {
  for (const waiting = unique(numbers); waiting.length > 0;) {
    let size = Math.min(PAGE_SIZE, waiting.length);
    while (size > 1 && !fits(anyNumberOf(waiting.slice(0, size)))) size--;
    yield waiting.splice(0, size);
  }
}

export async function searchByNumbers(
  remedy: Searcher,
  numbers: readonly string[],
  { fields, condition }: ListOptions = {},
  fits: Fits = () => true,
): Promise<Incident[]> {
  const qualified = (named: string): string => (condition ? `(${named}) AND ${condition}` : named);
  const found: Incident[] = [];
  for (const batch of batchesOf(numbers, (named) => fits(qualified(named)))) {
    found.push(...(await remedy.search(qualified(anyNumberOf(batch)), batch.length, { fields })));
  }
  return found;
}

/** Goes through a whole listing, and keeps no more of it than the markers. `notes` is absent where it lacks them. */
export async function listMarkers<Entry>(
  listing: Listing<Entry>,
  read: (entry: Entry) => { number?: string | null; notes?: string | null },
): Promise<Map<string, string[]>> {
  const markers = new Map<string, string[]>();
  const seen = new Set<string>();
  let repeats = 0;
  for await (const entry of entriesOf(listing, Infinity)) {
    const { number: given, notes } = read(entry);
    if (!given || notes === undefined) throw unfit("Remedy's lists lack the incidents' numbers or notes.");
    const number = detached(given.trim());
    repeats = seen.has(number) ? repeats + 1 : 0;
    if (repeats >= PAGE_SIZE) throw unfit('Remedy starts each page of a list at its beginning.');
    if (repeats > 0) continue;
    seen.add(number);
    for (const marker of unique(notes?.match(MARKERS) ?? [])) {
      markers.set(detached(marker), [...(markers.get(marker) ?? []), number]);
    }
  }
  return markers;
}

function unfit(message: string): RemedyError {
  return new RemedyError(message, { kind: 'permanent', scope: 'call' });
}

/** A copy that lets go of the reply which the text is a slice of. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}

export async function searchByMarker(remedy: Searcher, marker: string): Promise<Incident[]> {
  // The form's field is spelt so. Whether LIKE minds case depends on the database, hence the second look.
  const matches = await remedy.search(`'Detailed Decription' LIKE "%${escapeQualification(marker)}%"`, MAX_MARKED);
  return matches.filter(({ fields }) => fields.Notes === undefined || fields.Notes?.includes(marker));
}

/** Those of `markers` that the notes hold; `undefined` where asking again would not tell either. */
export async function markersAmong<Note>(
  notes: Listing<Note>,
  textOf: (note: Note) => string,
  markers: readonly string[],
  warn: (message: string) => void,
): Promise<string[] | undefined> {
  const unfound = new Set(markers);
  try {
    for await (const note of entriesOf(notes, MAX_NOTES)) {
      for (const marker of textOf(note).match(MARKERS) ?? []) unfound.delete(marker);
      if (unfound.size === 0) break;
    }
    return markers.filter((marker) => !unfound.has(marker));
  } catch (error) {
    if (!(error instanceof OversizedReply) && !isRefusal(error)) throw error;
    warn(`Cannot list work notes, so one whose reply is lost may be repeated. ${error.message}`);
    return undefined;
  }
}

export function toIncident(
  fields: Incident['fields'],
  classifier: Classifier,
  number = fields.Incident_Number?.trim(),
): Incident {
  if (!number || !fields.Status) throw classifier.incomplete(number ? 'Status' : 'Incident_Number', 'read');
  return {
    // A sync round keeps the number of every incident that it has seen.
    number: detached(number),
    status: fields.Status,
    assignee: fields.Assignee ?? '',
    group: fields.Assigned_Group ?? '',
    fields,
    createdAt: toTime(fields.Submit_Date) ?? toTime(fields.Reported_Date),
    resolvedAt: toTime(fields.Last_Resolved_Date),
  };
}

export function noneIfNoEntry(error: unknown): undefined {
  if (error instanceof RemedyError && error.failure.number === NO_SUCH_ENTRY) return undefined;
  throw error;
}

export function toTime(text: string | null | undefined): number | undefined {
  return Date.parse(text ?? '') || undefined;
}
