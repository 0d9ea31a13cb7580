import { unique } from '../../util/collections.js';
import { unicodeEscape } from '../../util/text.js';
import type { Desk, StoredIncident, StoredNote } from './desk.js';
import { CHOICES, type Fields, formName, Refusal, REST_ONLY, STORED } from './form.js';
import { type Comparison, type Literal, parseQualification, type Qualification } from './qualification.js';

export interface NoteEntry {
  readonly number: string;
  readonly note: StoredNote;
}

export interface Page {
  readonly start: number;
  readonly limit: number;
}

/** A field as a qualification sees it. A date reads as seconds since the epoch, a selection as its position. */
interface Column<Row> {
  readonly type: 'text' | 'date' | readonly string[];
  read(row: Row): Literal;
}

type Columns<Row> = ReadonlyMap<string, Column<Row>>;

const NUMBER_FIELDS = ['Incident Number', '1000000161'];

function incidentColumn(element: string): Column<StoredIncident> {
  const choices = CHOICES[element];
  if (!choices) return { type: 'text', read: ({ fields }) => fields[element] || null };
  return { type: choices, read: ({ fields }) => (fields[element] ? choices.indexOf(fields[element]) : null) };
}

function dateColumn<Row>(time: (row: Row) => number | undefined): Column<Row> {
  return {
    type: 'date',
    read(row) {
      const ms = time(row);
      return ms === undefined ? null : Math.floor(ms / 1000);
    },
  };
}

const INCIDENT_COLUMNS: Columns<StoredIncident> = new Map([
  ...[...STORED, ...REST_ONLY].map((element) => [formName(element), incidentColumn(element)] as const),
  ['1000000161', incidentColumn('Incident_Number')],
  ['7', incidentColumn('Status')],
  ['Submit Date', dateColumn((incident) => incident.createdAt)],
  ['Reported Date', dateColumn((incident) => incident.createdAt)],
  ['Last Resolved Date', dateColumn((incident) => incident.resolvedAt)],
  ['Last Modified Date', dateColumn((incident) => incident.modifiedAt)],
  ['Submitter', { type: 'text', read: ({ submitter }) => submitter }],
]);

/** The notes are searched through a text index, which does not hold the newest incidents yet. */
function incidentColumns(desk: Desk): Columns<StoredIncident> {
  if (desk.indexLagMs === 0) return INCIDENT_COLUMNS;
  const indexedUntil = desk.now() - desk.indexLagMs;
  const read = ({ fields, createdAt }: StoredIncident): Literal => (createdAt <= indexedUntil && fields.Notes) || null;
  return new Map([...INCIDENT_COLUMNS, [formName('Notes'), { type: 'text', read }]]);
}

const ACCESS = CHOICES.Work_Info_View_Access ?? [];

const NOTE_COLUMNS: Columns<NoteEntry> = new Map<string, Column<NoteEntry>>([
  ['Incident Number', { type: 'text', read: ({ number }) => number }],
  ['Description', { type: 'text', read: ({ note }) => note.summary }],
  ['Detailed Description', { type: 'text', read: ({ note }) => note.text || null }],
  ['Submit Date', dateColumn(({ note }) => note.at)],
  ['Submitter', { type: 'text', read: ({ note }) => note.author }],
  ['View Access', { type: ACCESS, read: ({ note }) => ACCESS.indexOf(note.access) }],
]);

/** The incidents that match, oldest first. */
export function searchIncidents(desk: Desk, text: string, page: Page): StoredIncident[] {
  const qualification = parseQualification(text);
  return pageOf(candidates(desk, qualification), compile(qualification, incidentColumns(desk)), page);
}

export function searchNotes(desk: Desk, text: string, page: Page): NoteEntry[] {
  const qualification = parseQualification(text);
  const notes = candidates(desk, qualification).flatMap(({ number, notes }) => notes.map((note) => ({ number, note })));
  return pageOf(notes, compile(qualification, NOTE_COLUMNS), page);
}

/** The rows that match, of a form that holds only texts. */
export function searchTexts<Row extends Fields>(rows: readonly Row[], text: string, page: Page): Row[] {
  const column = (name: string): Column<Row> => ({ type: 'text', read: (row) => row[name] ?? null });
  const columns = new Map(Object.keys(rows[0] ?? {}).map((name) => [name, column(name)]));
  return pageOf(rows, compile(parseQualification(text), columns), page);
}

function pageOf<Row>(rows: readonly Row[], matches: (row: Row) => boolean, { start, limit }: Page): Row[] {
  const found: Row[] = [];
  for (const row of rows) {
    if (found.length >= start + limit) break;
    if (matches(row)) found.push(row);
  }
  return found.slice(start);
}

function candidates(desk: Desk, qualification: Qualification): StoredIncident[] {
  const numbers = namedNumbers(qualification);
  const existing = numbers
    ? unique(numbers)
        .sort()
        .flatMap((number) => desk.get(number) ?? [])
    : desk.all();
  return existing.filter((incident) => desk.shows(incident));
}

/** The only incidents that can match, where the qualification confines itself to some numbers. */
function namedNumbers(node: Qualification): string[] | undefined {
  if (node.type === 'not') return undefined;
  if (node.type === 'compare') {
    return NUMBER_FIELDS.includes(node.field) && node.operator === '=' ? [String(node.value)] : undefined;
  }
  const named = node.terms.map(namedNumbers);
  if (node.type === 'and') return named.find((numbers) => numbers !== undefined);
  return named.every((numbers) => numbers !== undefined) ? named.flat() : undefined;
}

function compile<Row>(node: Qualification, columns: Columns<Row>): (row: Row) => boolean {
  if (node.type === 'compare') {
    const column = columns.get(node.field);
    if (!column) throw new Refusal(1587, `The qualification names a field that the form lacks; ${node.field}`);
    const test = comparison(node, column.type);
    return (row) => test(column.read(row));
  }
  if (node.type === 'not') {
    const term = compile(node.term, columns);
    return (row) => !term(row);
  }
  const terms = node.terms.map((term) => compile(term, columns));
  return node.type === 'and' ? (row) => terms.every((term) => term(row)) : (row) => terms.some((term) => term(row));
}

function comparison(node: Comparison, type: Column<unknown>['type']): (stored: Literal) => boolean {
  const { operator } = node;
  if (node.value === null)
    return (stored) => (operator === '=' ? stored === null : operator === '!=' && stored !== null);
  if (operator === 'LIKE') {
    if (type !== 'text') throw new Refusal(313, `LIKE needs a text field; ${node.field}`);
    const matches = like(String(node.value));
    return (stored) => stored !== null && matches(String(stored));
  }
  const value = comparable(node.value, type);
  if (value === undefined) throw new Refusal(1588, `The field cannot hold this value; ${node.field}: ${node.value}`);
  const test = {
    '=': (stored: string | number) => stored === value,
    '!=': (stored: string | number) => stored !== value,
    '<': (stored: string | number) => stored < value,
    '>': (stored: string | number) => stored > value,
    '<=': (stored: string | number) => stored <= value,
    '>=': (stored: string | number) => stored >= value,
  }[operator];
  return (stored) => stored !== null && test(stored);
}

function comparable(value: string | number, type: Column<unknown>['type']): string | number | undefined {
  if (type === 'text') return String(value);
  if (typeof value === 'number') return value;
  if (type === 'date') return (/^\d+$/.test(value) ? Number(value) : Date.parse(value) / 1000) || undefined;
  return type.includes(value) ? type.indexOf(value) : undefined;
}

/** `%` is any text, `_` any character and `[a-c]` a set. Each part is found once, so nothing backtracks. */
function like(pattern: string): (text: string) => boolean {
  const parts = pattern.split('%').map((part, index, all) => {
    const source = part.replace(/\[\^?[\w -]+\]|\W|_/g, (token) => {
      if (token.length > 1) return token;
      return token === '_' ? '.' : unicodeEscape(token);
    });
    try {
      return new RegExp(`${index === 0 ? '^' : ''}${source}${index === all.length - 1 ? '$' : ''}`, 'gs');
    } catch {
      throw new Refusal(4558, `Qualification line error; at ${part}`);
    }
  });
  const needed = parts.length > 1 ? parts.filter(({ source }) => source !== '^' && source !== '$') : parts;
  return (text) => {
    let position = 0;
    return needed.every((part) => {
      part.lastIndex = position;
      const found = part.test(text);
      position = part.lastIndex;
      return found;
    });
  };
}
