import { readSchema } from '../config/yamlDocument.js';
import { convertConditionList, convertConditions } from './conditions.js';
import { Draft, type Entry, type Finding } from './draft.js';
import { convertExpressions } from './expressions.js';
import { convertField, convertKey, convertProblemSetting } from './fields.js';
import { convertRoute, routeName } from './routes.js';
import { survey, type Survey } from './survey.js';
import { lineageOf, type Section, sectionOf, systemsOf } from './targets.js';
import { Vocabulary } from './vocabulary.js';
import { attributeOf, type Element, named } from './xml.js';

type Part = 'expressions' | 'settings' | 'route' | 'create' | 'update' | 'incidentExpressions' | 'updateZabbix';

/** Entries by where they go in the YAML. */
export interface Conversion extends Record<Part, Entry[]> {
  /** About what has no place there. */
  readonly findings: Finding[];
}

export function convert(top: Element): Conversion {
  const found = survey(top);
  const lists = [...new Set(found.expression.flatMap(({ parent }) => parent ?? []))];
  const ofIncident = new Set(lists.filter(describesIncident).flatMap(({ children }) => children));
  const event = convertExpressions(
    found.expression.filter((element) => !ofIncident.has(element)),
    Vocabulary.event,
  );
  const incident = convertExpressions([...ofIncident], Vocabulary.incident);
  const { vocabulary } = event;
  const result: Conversion = {
    findings: found.findings,
    expressions: event.entries,
    incidentExpressions: incident.entries,
    settings: [],
    route: [],
    create: [],
    update: [],
    updateZabbix: [],
  };

  const addOnce = onceAdder();
  for (const element of found.key) {
    addOnce(result.settings, convertKey(element, { draft: new Draft(element, 'key'), vocabulary }), element);
  }
  const hasKey = result.settings.some(({ usable }) => usable);
  for (const keyLength of found.keyLengths) addOnce(result.settings, convertKeyLength(keyLength), keyLength.element);
  for (const element of found.route) {
    const draft = new Draft(element, `${element.name} "${routeName(element)}"`);
    result.route.push(convertRoute(element, { draft, vocabulary }, hasKey));
  }
  for (const element of found.conditions) result.route.push(convertLoose(element, vocabulary));
  for (const element of found.field) {
    const draft = new Draft(element, `${element.name} "${attributeOf(element, 'name') ?? ''}"`);
    const { action, system } = placeField(element, draft);
    if (system === 'source') {
      const entry = convertProblemSetting(element, { draft, vocabulary: incident.vocabulary });
      addOnce(result.updateZabbix, entry, element);
    } else addOnce(result[action], convertField(element, { draft, vocabulary }), element);
  }
  return result;
}

/** A target's expressions work on its own data, so those of the Remedy target serve the way back. */
function describesIncident(list: Element): boolean {
  const systems = list.parent ? systemsOf(list.parent) : [];
  if (!systems.some((system) => system !== 'source')) return false;
  // A fragment may have lost the targets around its elements, so the variables have the last word.
  const usable = (start: Vocabulary): number =>
    convertExpressions(list.children, start).entries.filter((entry) => entry.usable).length;
  return usable(Vocabulary.incident) > usable(Vocabulary.event);
}

function placeField(element: Element, draft: Draft): Section {
  const holder = lineageOf(element).find(sectionOf);
  const section = holder && sectionOf(holder);
  if (!section) {
    if (named(element, 'attribute') && /^(?:CA|annotation)$/i.test(attributeOf(element, 'name') ?? '')) {
      return { action: 'update', system: 'source' };
    }
    draft.add('check', element, 'It is in no section, and is taken as a field of a new incident.');
    return { action: 'create', system: 'remedy' };
  }
  if (section.system === 'other') {
    draft.refuse(element, `<${holder.name}> is not Remedy's. To take it anyway, rename it <${section.action}ARS>.`);
  } else if (section.system === 'source' && section.action === 'create') {
    draft.refuse(element, 'The bridge creates no events from incidents.');
  }
  return section;
}

function convertKeyLength({ element, text }: Survey['keyLengths'][number]): Entry {
  const { minimum, maximum } = readSchema('rules').properties?.keyLength as { minimum: number; maximum: number };
  const draft = new Draft(element, 'keyLength');
  const length = /^\d+$/.test(text) ? Number(text) : NaN;
  if (!(length >= minimum && length <= maximum)) draft.refuse(element, `It must be from ${minimum} to ${maximum}.`);
  return draft.finish(Number.isNaN(length) ? text : length, 'keyLength');
}

/** Conditions alone do not say what follows from them, so they are only shown. */
function convertLoose(element: Element, vocabulary: Vocabulary): Entry {
  const draft = new Draft(element, `<${element.name}>`);
  draft.refuse(element, 'It belongs to no field, <attach> or <suppress>.');
  const convertList = named(element, 'conditions') ? convertConditions : convertConditionList;
  return draft.finish({ conditions: convertList(element, { draft, vocabulary }) });
}

/** Adds an entry to a list, as unusable if that has a usable one of its name. */
function onceAdder(): (entries: Entry[], entry: Entry, element: Element) => void {
  const taken = new Map<Entry[], Set<string | undefined>>();
  return (entries, entry, { line }) => {
    const names = taken.get(entries) ?? new Set();
    const finding: Finding = { line, kind: 'lost', text: `${entry.name} is given again. The first one is taken.` };
    entries.push(entry.usable && names.has(entry.name) ? { ...entry, usable: false, findings: [finding] } : entry);
    if (entry.usable) taken.set(entries, names.add(entry.name));
  };
}
