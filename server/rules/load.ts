import { readTextFile } from '../config/textFile.js';
import { parseYaml, validate } from '../config/yamlDocument.js';
import { INTERNAL } from '../core/event.js';
import { parseDuration } from '../util/duration.js';
import { compileAutoResolve } from './autoResolve.js';
import { defaults } from './defaults.js';
import { attempt, compileExpressions } from './expressions.js';
import { compileField, compileSection } from './fields.js';
import type { RulesForm } from './form.js';
import { Place } from './place.js';
import { compileRoute } from './routes.js';
import type { Evaluation, Rules, Variables } from './rules.js';
import { lookupIn, Scope } from './scope.js';
import { compileUpdateZabbix } from './updateZabbix.js';

/** Checks and compiles a rules file. Without one, only the defaults apply. */
export function loadRules(source?: { text: string; file: string }): Rules {
  const document = parseYaml(source?.text ?? '', source?.file ?? Place.builtIn.origin);
  const form = validate<RulesForm>(document, 'rules');
  const root = new Place(document);

  const expressions = compileExpressions(form.expressions, Scope.event, root.at('expressions'));
  const { scope } = expressions;
  const key = compileField(form.key ?? '', scope, root.at('key'));
  const routes = (form.route ?? []).map((route, index) => compileRoute(route, scope, root.at('route', index)));
  const sections = {
    create: compileSection('create', defaults.create, form.create, scope, root.at('create')),
    update: compileSection('update', defaults.update, form.update, scope, root.at('update')),
  };
  const resolve = form.autoResolve && compileAutoResolve(form.autoResolve, root.at('autoResolve'));

  function evaluate(event: Variables): Evaluation {
    const lookup = expressions.over(lookupIn(event));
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
      routes: () => lazily(routes, (route) => route(lookup)),
      fields: (section) => sections[section].values(lookup),
    };
  }

  return {
    reopenMs: form.reopen === 'always' ? Infinity : form.reopen === 'never' ? 0 : parseDuration(form.reopen),
    keyLength: form.keyLength,
    autoResolve: resolve?.autoResolve,
    configuredFields: [...sections.create.configured, ...sections.update.configured, ...(resolve?.configured ?? [])],
    evaluate,
    updateZabbix: compileUpdateZabbix(form.updateZabbix ?? {}, root.at('updateZabbix')),
  };
}

/** Unlike a generator, it can go on after a step has thrown, with that same step. */
function lazily<T, U>(items: readonly T[], convert: (item: T) => U): Iterable<U> {
  let at = 0;
  const next = (): IteratorResult<U> => {
    const item = items[at];
    if (item === undefined) return { done: true, value: undefined };
    const value = convert(item);
    at++;
    return { value };
  };
  return { [Symbol.iterator]: () => ({ next }) };
}

/** The rules in `file`, or the defaults alone. */
export function readRules(file: string | undefined): Rules {
  return loadRules(file ? { file, text: readTextFile(file) } : undefined);
}
