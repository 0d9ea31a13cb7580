import { dateWriter } from '../java/dates/format.js';
import { checkLocale } from '../java/dates/names.js';
import { dateReader } from '../java/dates/parse.js';
import { machineZoneId, type Zone, zoneOf } from '../java/dates/zone.js';
import type { ExpressionForm, ExpressionType } from './form.js';
import { compilePatternTemplate } from './patternTemplate.js';
import type { Place } from './place.js';
import { parseReplacement, replaceMatches } from './replacement.js';
import type { Lookup, Scope } from './scope.js';
import { checkLength, compileTemplate } from './template.js';

/** What an expression does to its source. */
export interface Operation {
  readonly groupCount?: number;
  /** The value, then those of the groups. */
  readonly apply: (source: string, lookup: Lookup) => readonly (string | undefined)[];
}

const SETTINGS = ['count', 'pattern', 'from', 'to', 'timeZone', 'locale'] as const;
type Setting = (typeof SETTINGS)[number];

interface Definition {
  readonly needs: readonly Setting[];
  readonly takes?: readonly Setting[];
  compile(form: ExpressionForm, scope: Scope, place: Place): Operation;
}

const plain = (change: (source: string) => string): Operation => ({ apply: (source) => [change(source)] });

function replacing(limit: number): Definition {
  return {
    needs: ['pattern', 'to'],
    compile({ pattern = '', to = '' }, scope, place) {
      const template = compilePatternTemplate(pattern, scope, place.at('pattern'));
      const replacement = place.at('to').load(() => parseReplacement(to, template.shape, scope));
      return { apply: (source, lookup) => [replaceMatches(source, template.fill(lookup), replacement, lookup, limit)] };
    },
  };
}

function converting(build: (pattern: string, zone: Zone, locale: string) => (source: string) => string): Definition {
  return {
    needs: ['pattern'],
    takes: ['timeZone', 'locale'],
    compile({ pattern = '', timeZone = machineZoneId(), locale = 'en-US' }, _scope, place) {
      const zone = place.at('timeZone').load(() => zoneOf(timeZone));
      place.at('locale').load(() => checkLocale(locale));
      const convert = place.at('pattern').load(() => build(pattern, zone, locale));
      // An absent tag is empty, and that is no reason to fail its event.
      return plain((source) => source && convert(source));
    },
  };
}

const TYPES: Record<ExpressionType, Definition> = {
  toUpperCase: { needs: [], compile: () => plain((source) => source.toUpperCase()) },
  toLowerCase: { needs: [], compile: () => plain((source) => source.toLowerCase()) },
  firstNCharacters: {
    needs: ['count'],
    compile: ({ count = 0 }) => plain((source) => [...source.slice(0, 2 * count)].slice(0, count).join('')),
  },
  lastNCharacters: {
    needs: ['count'],
    compile: ({ count = 0 }) => plain((source) => (count ? [...source.slice(-2 * count)].slice(-count).join('') : '')),
  },
  pattern: {
    needs: ['pattern'],
    compile({ pattern = '' }, scope, place) {
      const template = compilePatternTemplate(pattern, scope, place.at('pattern'));
      return {
        groupCount: template.shape.groupCount,
        apply(source, lookup) {
          const [first] = template.fill(lookup).findAll(source, 1);
          return first?.groups ?? [];
        },
      };
    },
  },
  replace: {
    needs: ['from', 'to'],
    compile({ from = '', to = '' }, scope, place) {
      if (from === '') place.at('from').refuse('"from" is empty. Give the text to replace; a blank needs quotes.');
      const search = compileTemplate(from, scope, place.at('from'));
      const substitute = compileTemplate(to, scope, place.at('to'));
      return {
        apply(source, lookup) {
          const [old, fresh] = [search.render(lookup), substitute.render(lookup)];
          const pieces = old === '' ? [source] : source.split(old);
          checkLength(source.length + (pieces.length - 1) * (fresh.length - old.length));
          return [pieces.join(fresh)];
        },
      };
    },
  },
  replaceFirst: replacing(1),
  replaceAll: replacing(Infinity),
  dateTimeStringToMS: converting(dateReader),
  dateTimeInMStoString: converting(dateWriter),
};

export function compileOperation(form: ExpressionForm, scope: Scope, place: Place): Operation {
  const definition = TYPES[form.type];
  const { needs, takes = [] } = definition;
  const missing = needs.find((setting) => form[setting] === undefined);
  if (missing) place.refuse(`An expression of type ${form.type} needs "${missing}". Add it.`);
  const unused = SETTINGS.find((setting) => form[setting] !== undefined && ![...needs, ...takes].includes(setting));
  if (unused) place.at(unused).refuse(`An expression of type ${form.type} takes no "${unused}". Remove it.`);
  return definition.compile(form, scope, place);
}
