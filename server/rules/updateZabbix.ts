import { SEVERITIES } from '../core/event.js';
import { Mistake, quoted } from '../java/mistake.js';
import { unique } from '../util/collections.js';
import { suggestion } from '../util/text.js';
import { defaults } from './defaults.js';
import { compileExpressions } from './expressions.js';
import { compileField } from './fields.js';
import type { UpdateZabbixForm } from './form.js';
import { Place } from './place.js';
import type { Rules } from './rules.js';
import { type Lookup, lookupIn, Scope } from './scope.js';
import { isIncidentField } from './variables.js';

export function compileUpdateZabbix(
  form: UpdateZabbixForm,
  place: Place,
): Pick<Rules, 'updateZabbix' | 'watch' | 'workNotes'> {
  const expressions = compileExpressions(form.expressions, Scope.incident, place.at('expressions'));

  function setting<T>(name: keyof typeof defaults.updateZabbix, read: (text: string) => T): (lookup: Lookup) => T {
    const builtIn = compileField(defaults.updateZabbix[name], Scope.incident, Place.builtIn);
    const own = form[name] === undefined ? undefined : compileField(form[name], expressions.scope, place.at(name));
    for (const literal of own?.literals ?? []) literal.place.load(() => read(literal.value));
    return (lookup) => {
      const chosen = own?.choose(lookup) ?? builtIn.choose(lookup);
      return chosen ? chosen.place.run(() => read(chosen.value)) : read('');
    };
  }
  const message = setting('message', (text) => text);
  const workNoteMessage = setting('workNoteMessage', (text) => text);
  const acknowledge = setting('acknowledge', (text) => readSwitch('acknowledge', text));
  const severity = setting('severity', readSeverity);
  const close = setting('close', (text) => readSwitch('close', text));

  const updateZabbix: Rules['updateZabbix'] = (incident) => {
    const lookup = expressions.over(lookupIn(incident));
    if (incident.RL_STATUS === 'NOTE') return { message: workNoteMessage(lookup), acknowledge: false, close: false };
    const update = { message: message(lookup), acknowledge: acknowledge(lookup), close: close(lookup) };
    const level = severity(lookup);
    return level === undefined ? update : { ...update, severity: level };
  };
  const watch = (form.watch ?? []).map((name, index) => watchedField(name, place.at('watch', index)));
  return { updateZabbix, watch: unique(watch), workNotes: form.workNotes ?? 'none' };
}

function watchedField(written: string, place: Place): string {
  const name = written.trim().replace(/^\[(.*)\]$/, '$1');
  if (!isIncidentField(name)) {
    const hint = suggestion(name, Scope.incident.names.filter(isIncidentField));
    place.refuse(`${quoted(name)} is no stock field.${hint} A field of your site's own is fields.${name}.`);
  }
  return name.replace(/^fields\./, '');
}

function readSwitch(name: string, text: string): boolean {
  if (/^(true|yes|on)$/i.test(text.trim())) return true;
  if (/^(false|no|off|)$/i.test(text.trim())) return false;
  throw new Mistake(`${name} cannot be ${quoted(text)}. Write true or false.`);
}

function readSeverity(text: string): number | undefined {
  const name = text.trim().toLowerCase();
  if (name === '') return undefined;
  const level = /^[0-5]$/.test(name) ? Number(name) : SEVERITIES.indexOf(name);
  if (level >= 0) return level;
  const hint = suggestion(name.slice(0, 80), SEVERITIES);
  throw new Mistake(`severity cannot be ${quoted(text)}.${hint} Allowed: ${SEVERITIES.join(', ')}, 0 to 5, or empty.`);
}
