import { SEVERITIES } from '../core/event.js';
import { RuleError } from '../rules/ruleError.js';
import type { Rules } from '../rules/rules.js';
import { unique } from '../util/collections.js';
import { checkField } from './fieldCheck.js';
import type { FieldCatalog, Site } from './remedy.js';

/** The fields and values in the rules that the site would refuse. */
export function problemsWithSite({ configuredFields }: Rules, site: Site): string[] {
  const problems = configuredFields.flatMap(({ section, name, origin, literals }) => {
    const catalog = section === 'create' ? site.create : site.modify;
    if (!catalog) return [];
    const unknown = checkField(catalog, name, { value: '', origin });
    return unknown ?? literals.flatMap((literal) => checkField(catalog, name, literal) ?? []);
  });
  return unique(problems);
}

/** What the site makes of the default fields that the rules leave in force, for a problem of any severity. */
export function checkDefaults(rules: Rules, catalog: FieldCatalog): { leftOut: string[]; refused: string[] } {
  const defaults = SEVERITIES.flatMap((severity, level) => {
    try {
      const fields = rules.evaluate({ severity, nseverity: String(level), state: 'problem' }).fields('create');
      return Object.entries(fields).filter(([, { origin }]) => origin === undefined);
    } catch (error) {
      // A rule may well need more of an event than this.
      if (error instanceof RuleError) return [];
      throw error;
    }
  });
  return {
    leftOut: unique(defaults.map(([name]) => name).filter((name) => !catalog.has(name))),
    refused: unique(defaults.flatMap(([name, field]) => checkField(catalog, name, field) ?? [])),
  };
}
