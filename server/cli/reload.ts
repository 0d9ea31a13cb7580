import type { Uses, Wiring } from '../delivery/parts.js';
import { problemsWithSite } from '../remedy/rulesCheck.js';
import { readRules, warningsOf } from '../rules/load.js';
import type { Rules } from '../rules/rules.js';
import { messageOf, UserError } from '../util/errors.js';
import { within } from '../util/wait.js';

const SITE_MS = 5000;

/** Where Remedy cannot say what it takes, a delivery that meets a wrong field fails and names it. */
async function refusedBySite({ remedy }: Uses<'remedy'>, rules: Rules): Promise<string[]> {
  if (rules.configuredFields.length === 0) return [];
  const site = await within(
    SITE_MS,
    remedy.describe().catch(() => undefined),
  );
  return site ? problemsWithSite(rules, site) : [];
}

export async function logRuleProblems(parts: Uses<'log' | 'remedy' | 'rules'>): Promise<void> {
  for (const warning of warningsOf(parts.rules)) parts.log.warn(warning);
  for (const problem of await refusedBySite(parts, parts.rules)) parts.log.error(problem);
}

/** Takes up the rules file as it is now, unless something is wrong with it. */
export async function reloadRules(parts: Wiring): Promise<void> {
  const { config, log } = parts;
  if (!config.rules)
    return log.info('There is no rules file to reload. If you have just set "rules", restart the bridge.');
  try {
    const rules = readRules(config.rules);
    const problems = await refusedBySite(parts, rules);
    if (problems.length > 0) throw new UserError(problems.join(' '));
    parts.rules = rules;
    for (const warning of warningsOf(rules)) log.warn(warning);
    log.info(`Reloaded the rules from ${config.rules}`);
  } catch (error) {
    log.error(`The old rules stay in force: ${messageOf(error)}`);
  }
}
