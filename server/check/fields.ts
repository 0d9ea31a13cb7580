import { UNUSED_MARKER } from '../core/compose.js';
import { checkField } from '../remedy/fieldCheck.js';
import { markerFields, type MarkerSettings } from '../remedy/markerWays.js';
import type { Site } from '../remedy/remedy.js';
import { checkDefaults, problemsWithSite } from '../remedy/rulesCheck.js';
import type { Rules } from '../rules/rules.js';
import { UserError } from '../util/errors.js';
import { Off, Warning } from './finding.js';
import { gapsIn } from './gaps.js';

/** Fails for what the site is sure to refuse, and warns of what it probably will. */
export function checkFields(settings: MarkerSettings, rules: Rules, site: Site): string | Off {
  const marked = markerFields(settings, UNUSED_MARKER);
  const problems = problemsWithSite(rules, site);
  for (const [name, field] of Object.entries(marked)) {
    const [problem] = [site.create, site.modify].flatMap(
      (catalog) => (catalog && checkField(catalog, name, field)) ?? [],
    );
    if (problem) problems.push(problem);
  }
  if (problems.length > 0) throw new UserError(problems.join(' '));
  const { leftOut = [], refused = [] } = site.create ? checkDefaults(rules, site.create) : {};
  if (refused.length > 0) throw new UserError(`${refused.join(' ')} Set such a field under create in the rules.`);

  const gaps = gapsIn(rules, site, Object.keys(marked));
  if (gaps.length > 0) return new Warning(gaps.join(' '));
  if (!site.create) {
    return new Off(`Remedy does not list the fields of ${site.createTarget}, so the rules are not checked against it.`);
  }
  const lacking = leftOut.length > 0 ? ` It lacks ${leftOut.join(', ')}, which the bridge leaves out.` : '';
  return `${site.createTarget} takes the mapping.${lacking}`;
}
