import { MOST_RULES_BYTES, readTextFile } from '../config/textFile.js';
import { parseYaml, validate } from '../config/yamlDocument.js';
import { INTERNAL } from '../core/event.js';
import type { Route } from '../core/route.js';
import { quoted } from '../java/mistake.js';
import { indexBy, unique } from '../util/collections.js';
import { parseDuration } from '../util/duration.js';
import { compileAutoResolve } from './autoResolve.js';
import { defaults } from './defaults.js';
import { attempt, compileExpressions } from './expressions.js';
import { compileField, compileSection } from './fields.js';
import { compileFlood } from './flood.js';
import type { GatherForm, RulesForm } from './form.js';
import { Place } from './place.js';
import { compileRoute } from './routes.js';
import type { Evaluation, Gather, Rules, RuleWarning, Variables } from './rules.js';
import { lookupIn, Scope } from './scope.js';
import { missingBrackets, slipsIn } from './slips.js';
import { compileStillOpen } from './stillOpen.js';
import { namesInBrackets } from './template.js';
import { compileUpdateZabbix } from './updateZabbix.js';
import { isIncidentField, NO_INCIDENT } from './variables.js';

/** Checks and compiles a rules file. Without one, only the defaults apply. */
export function loadRules(source?: { text: string; file: string }): Rules {
  const document = parseYaml(source?.text ?? '', source?.file ?? Place.builtIn.origin);
  const form = validate<RulesForm>(document, 'rules');
  const warnings = slipsIn(document.written());
  const root = new Place(document, (warning) => warnings.push(warning));

  const expressions = compileExpressions(form.expressions, Scope.event, root.at('expressions'));
  const { scope } = expressions;
  const undecided = scope.where({ ...NO_INCIDENT, action: [''] });
  const key = compileField(form.key ?? '', undecided, root.at('key'));
  if (key.constant) {
    const hint = missingBrackets(key.constant, scope) || " Give it a variable, such as '[host]'.";
    root.at('key').warn(`The key is ${quoted(key.constant)} for every event.${hint}`);
  }
  const routes = (form.route ?? []).map((route, index) => compileRoute(route, undecided, root.at('route', index)));
  for (const [index, { createIfNotFound, toSourceKey, toSourceKeyPattern }] of (form.route ?? []).entries()) {
    if (!createIfNotFound || (toSourceKey ?? toSourceKeyPattern) === undefined || key.constant !== '') continue;
    root.at('route', index).warn('No event has a key, so this route creates an incident for each. Set "key".');
  }
  const flood = form.flood && compileFlood(form.flood, undecided, root.at('flood'));
  const creating = scope.where({ ...NO_INCIDENT, action: ['create'] });
  const updating = scope.where({ action: ['reopen', 'note', 'attach'] });
  const sections = {
    create: compileSection('create', defaults.create, form.create, creating, root.at('create')),
    update: compileSection('update', defaults.update, form.update, updating, root.at('update')),
  };
  const resolve = form.autoResolve && compileAutoResolve(form.autoResolve, root.at('autoResolve'));
  const stillOpen = form.stillOpen && compileStillOpen(form.stillOpen, expressions, root.at('stillOpen'));
  const towardsZabbix = compileUpdateZabbix(form.updateZabbix ?? {}, root.at('updateZabbix'));

  function evaluate(event: Variables): Evaluation {
    const lookup = expressions.over(lookupIn(event));
    const judged: Route[] = [];
    return {
      get variables() {
        const results = expressions.names.map((name) => [name, attempt(() => lookup(name))] as const);
        const computed = results.filter((result): result is [string, string] => typeof result[1] === 'string');
        const given = Object.entries(event).filter(([name]) => !name.startsWith(INTERNAL));
        return Object.fromEntries([...given, ...computed]);
      },
      get key() {
        return key.choose(lookup)?.value ?? '';
      },
      get flood() {
        return flood?.(lookup);
      },
      *routes() {
        for (const [at, route] of routes.entries()) yield (judged[at] ??= route(lookup));
      },
      fields: (section, only) => sections[section].values(lookup, only),
    };
  }

  return {
    reopenMs: form.reopen === 'always' ? Infinity : form.reopen === 'never' ? 0 : parseDuration(form.reopen),
    keyLength: form.keyLength,
    followsSeverity: form.followSeverity,
    hasFloodRule: flood !== undefined,
    hasAttachRoutes: (form.route ?? []).some(({ attach }) => attach !== undefined),
    gather: readGather(form.gather, root.at('gather')),
    autoResolve: resolve?.autoResolve,
    stillOpen,
    configuredFields: [...sections.create.configured, ...sections.update.configured, ...(resolve?.configured ?? [])],
    filledFields: { create: sections.create.filled, update: sections.update.filled, resolve: resolve?.filled ?? [] },
    evaluate,
    ...towardsZabbix,
    incidentFields: unique([
      ...towardsZabbix.watch,
      ...fieldsNamedIn([defaults.updateZabbix, form.updateZabbix, form.autoResolve]),
    ]),
    warnings: inOrder(warnings),
  };
}

function readGather({ enabled, size, every }: GatherForm, place: Place): Gather | undefined {
  if (!enabled && every !== undefined)
    place.at('every').refuse('"every" needs gathering. Remove it, or "enabled: false".');
  return enabled ? { bytes: size, everyMs: parseDuration(every ?? '0') || undefined } : undefined;
}

function fieldsNamedIn(form: unknown): string[] {
  if (typeof form !== 'string') return Object.values(form ?? {}).flatMap(fieldsNamedIn);
  return namesInBrackets(form)
    .filter(isIncidentField)
    .map((name) => name.replace(/^fields\./, ''));
}

/** A pattern that several conditions share is reported once. */
function inOrder(warnings: readonly RuleWarning[]): RuleWarning[] {
  const distinct = indexBy(warnings, ({ origin, message }) => `${origin} ${message}`);
  const lineOf = ({ origin }: RuleWarning): number => Number(/\d+$/.exec(origin)?.[0]);
  return [...distinct.values()].sort((a, b) => lineOf(a) - lineOf(b));
}

/** The rules in `file`, or the defaults alone. */
export function readRules(file: string | undefined): Rules {
  return loadRules(rulesSource(file));
}

/** The text that `readRules` loads. */
export function rulesSource(file: string | undefined): { text: string; file: string } | undefined {
  return file ? { file, text: readTextFile(file, MOST_RULES_BYTES) } : undefined;
}

/** A line for each of the rules' warnings. */
export function warningsOf({ warnings }: Pick<Rules, 'warnings'>): string[] {
  return warnings.map(({ origin, message }) => `${origin}: ${message}`);
}
