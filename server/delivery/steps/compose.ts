// The step "compose": the fields of the next write, with as many entries as may share it.
import { composeAlone, composeEntry, composeGathered, ENTRY_RULE, isOfNote } from '../../core/compose.js';
import type { Delivery, Outcome } from '../../core/delivery.js';
import type { FieldValues, Incident } from '../../core/incident.js';
import { withLevel } from '../../core/level.js';
import type { Plan } from '../../core/plan.js';
import { markerFields } from '../../remedy/markerWays.js';
import { applyRules } from '../../rules/apply.js';
import { ruleErrorAsNothing } from '../../rules/ruleError.js';
import type { Evaluation } from '../../rules/rules.js';
import { Claim } from '../claim.js';
import type { Target } from './incidentReader.js';

/** What stays with a note as a whole. Entries that differ in one of these do not share a note. */
const OF_THE_NOTE = ['Work_Info_Type', 'Work_Info_Source', 'Work_Info_Locked', 'Work_Info_View_Access'];
/** Each failure of an entry quarters the notes that it may be in, until one that Remedy dislikes is by itself. */
const ENTRIES = 1024;

/** A delivery that has something to write. */
export interface Entry {
  readonly delivery: Delivery;
  readonly plan: Plan;
  /** Whether it may raise the incident's impact and urgency. */
  readonly lifts: boolean;
  /** Absent where no event is behind it. */
  readonly source?: { readonly overturns: boolean; outcomeOf(plan: Plan): Outcome };
  /** Applies rules. A create has no target. */
  draft(target: Target | undefined): Draft;
}

export interface Draft {
  readonly fields: FieldValues;
  /** What comes of the delivery once that is written. */
  readonly outcome: Outcome;
  readonly evaluation?: Evaluation;
  /** What to write instead if Remedy refuses this. */
  readonly ifRefused?: (refusal: string) => Entry;
}

export interface Write {
  /** Absent for a create. */
  readonly incident?: Incident;
  readonly fields: FieldValues;
  /** The write carries the first of the entries, one for each draft. */
  readonly entries: readonly [Entry, ...Entry[]];
  readonly drafts: readonly [Draft, ...Draft[]];
}

/** Each entry is drafted as if those before it had been written. */
export async function compose(claim: Claim, entries: Write['entries'], target: Target | undefined): Promise<Write> {
  const { rules, config, database } = claim.parts;
  const [first, ...others] = entries;
  const drafts: [Draft, ...Draft[]] = [await applyRules(() => first.draft(target))];
  const write = { incident: target?.incident, entries, drafts };
  const texts = target && rules.gather && others.length > 0 ? await addDrafts(write, target, rules.gather.bytes) : [];
  if (texts.length > 1) {
    const fields = Object.assign(
      {},
      drafts[0].fields,
      ...drafts.map((draft) => withoutNote(draft.fields)),
    ) as FieldValues;
    return { ...write, fields: composeGathered(fields, texts, database.now()) };
  }
  // Only a real delivery has a marker.
  const marker = claim.isPreview ? undefined : first.delivery.marker;
  const fields = composeAlone(first.plan.action, drafts[0].fields, marker, database.now());
  return { ...write, fields: { ...fields, ...(marker && !target && markerFields(config.remedy, marker)) } };
}

/** Adds the drafts that fit into the first one's note. Returns the text of each. */
async function addDrafts(
  { entries, drafts }: { entries: readonly Entry[]; drafts: [Draft, ...Draft[]] },
  target: Target,
  bytes: number,
): Promise<string[]> {
  const { status } = target.incident;
  const texts: string[] = [];
  let [size, most] = [0, ENTRIES];
  for (const [at, entry] of entries.entries()) {
    const draft = drafts[at] ?? (await applyRules(() => entry.draft(target)).catch(ruleErrorAsNothing));
    if (!draft || (draft.fields.Status?.value ?? status) !== status) break;
    const text = composeEntry(draft.fields, entry.delivery.marker);
    size += Buffer.byteLength(text + ENTRY_RULE);
    most = Math.min(most, ENTRIES / 4 ** entry.delivery.attempts);
    const isAlike = OF_THE_NOTE.every((name) => draft.fields[name]?.value === drafts[0].fields[name]?.value);
    if (at > 0 && (size > bytes || at >= most || !isAlike)) break;
    drafts[at] = draft;
    texts.push(text);
    target = after(target, draft);
  }
  return texts;
}

function withoutNote(fields: FieldValues): FieldValues {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !isOfNote(name)));
}

/** The incident and its scale, as a write leaves them. */
function after({ incident, scale }: Target, { fields, outcome }: Draft): Target {
  const changes = Object.entries(withoutNote(fields))
    .map(([name, { value }]) => [name, value] as const)
    .filter(([name, value]) => incident.fields[name] !== value);
  const changed = { ...incident, fields: { ...incident.fields, ...Object.fromEntries(changes) } };
  const level = outcome.state === 'done' ? outcome.ticket?.level : undefined;
  return { incident: changes.length === 0 ? incident : changed, scale: withLevel(scale, level) };
}
