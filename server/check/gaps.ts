// What the rules leave open although Remedy commonly needs it. Only the site's workflow can say for sure.
import { GROUP_FIELDS } from '../core/incident.js';
import { fits } from '../remedy/length.js';
import type { FieldCatalog, Site } from '../remedy/remedy.js';
import { asElement } from '../remedy/rest/names.js';
import type { ConfiguredField, Rules } from '../rules/rules.js';

/** Fields that name one thing, and do so only together. */
const SETS = [
  { thing: 'a support group', names: GROUP_FIELDS.toReversed() },
  { thing: 'a CI', names: ['HPD_CI', 'HPD_CI_ReconID', 'HPD_CI_FormName', 'z1D_CI_FormName'] },
  { thing: 'a CI', names: ['CI_Name', 'Lookup_Keyword'] },
];
const CUSTOMER_KEYS = [['Login_ID'], ['First_Name', 'Last_Name'], ['Corporate_ID']];
/** Only the service that the defaults were made for has this field. */
const OF_THE_DEFAULTS_SITE = 'CSC_INC';

/** One kind of call, as the site would get it. */
interface Call {
  has(name: string): boolean;
  sends(name: string): boolean;
  /** Absent for a default. */
  originOf(name: string): string | undefined;
}

/** A sentence or two for each gap. `alsoSent` are the fields that a create has beside those of the rules. */
export function gapsIn(rules: Rules, site: Site, alsoSent: readonly string[]): string[] {
  const create = callOf(rules, 'create', site.create, alsoSent);
  const modifies = [callOf(rules, 'update', site.modify), callOf(rules, 'resolve', site.modify)];
  const defaultsFit = !site.create || site.create.has(OF_THE_DEFAULTS_SITE);
  return [
    ...missingCustomer(create, site),
    ...[create, ...modifies].flatMap((call) => [...partialSets(call, defaultsFit), ...partialAssignee(call)]),
    ...unmetDemands(create, rules, site),
    ...missingReason(rules, site),
  ];
}

function callOf(
  rules: Rules,
  section: ConfiguredField['section'],
  catalog: FieldCatalog | undefined,
  alsoSent: readonly string[] = [],
): Call {
  // Over REST, a field may go by the form's own name.
  const filled = new Set([...rules.filledFields[section], ...alsoSent].map(asElement));
  const configured = rules.configuredFields.filter((field) => field.section === section);
  const has = (name: string): boolean => catalog?.has(name) ?? true;
  return {
    has,
    sends: (name) => has(name) && filled.has(asElement(name)),
    originOf: (name) => configured.find((field) => asElement(field.name) === name)?.origin,
  };
}

function missingCustomer(create: Call, { createTarget }: Site): string[] {
  if (CUSTOMER_KEYS.some((names) => names.every((name) => create.sends(name)))) return [];
  const why = create.has('Login_ID') ? 'The rules leave Login_ID out' : `${createTarget} has no Login_ID`;
  return [`${why}, so no customer would be sent. Set First_Name and Last_Name under create in the rules.`];
}

function partialSets(call: Call, defaultsFit: boolean): string[] {
  return SETS.flatMap(({ thing, names }) => {
    const sent = names.filter((name) => call.sends(name));
    const lacking = names.filter((name) => call.has(name) && !call.sends(name));
    const origin = sent.map((name) => call.originOf(name)).find(Boolean);
    if (sent.length === 0 || lacking.length === 0 || (!origin && defaultsFit)) return [];
    return (
      `${sent.join(' and ')} (${origin ?? 'by default'}) may not be enough to name ${thing}. ` +
      `Set ${lacking.join(' and ')} too, or send none of them, with {omit: true}.`
    );
  });
}

function partialAssignee(call: Call): string[] {
  if (!call.sends('Assignee') || call.sends('Assignee_Login_ID')) return [];
  const advice = call.has('Assignee_Login_ID') ? 'Set that too.' : 'Have that added to the service, or use REST.';
  return [`Assignee (${call.originOf('Assignee')}) may name nobody without Assignee_Login_ID. ${advice}`];
}

function unmetDemands(create: Call, { configuredFields }: Rules, { createTarget, createDemands = [] }: Site): string[] {
  const unset = createDemands
    .filter(({ required, names }) => required && !names.some((name) => create.sends(name)))
    .flatMap(({ names }) => names.slice(0, 1));
  const tooLong = createDemands.flatMap(({ names, length }) =>
    configuredFields
      .filter(({ section, name }) => section === 'create' && names.includes(name))
      .flatMap(({ name, literals }) => literals.map((literal) => ({ name, ...literal })))
      .flatMap(({ name, value, origin }) =>
        length && !fits(value, length) ? `${name} (${origin}) would be cut to ${length.max} ${length.unit}.` : [],
      ),
  );
  if (unset.length === 0 || create.sends('TemplateID')) return tooLong;
  const advice = "Unless Remedy's workflow fills such a field in, set it under create in the rules.";
  return [`${createTarget} requires ${unset.join(', ')}, for which the rules have no value. ${advice}`, ...tooLong];
}

function missingReason({ filledFields }: Rules, { modify }: Site): string[] {
  if (!modify || modify.has('Status_Reason') || !filledFields.resolve.includes('Status_Reason')) return [];
  return [
    'Modify has no Status_Reason, so Remedy will probably refuse to resolve, and autoResolve will add a note instead. ' +
      'Have that field added to the service, or use REST.',
  ];
}
