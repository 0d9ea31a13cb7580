import type { Rules } from '../rules/rules.js';
import { unique } from '../util/collections.js';
import { checkField } from './fieldCheck.js';
import type { Site } from './remedy.js';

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
