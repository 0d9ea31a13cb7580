import type { Context } from '../delivery/context.js';
import { problemsWithSite } from '../remedy/rulesCheck.js';
import { readRules } from '../rules/load.js';
import type { Rules } from '../rules/rules.js';
import { messageOf, UserError } from '../util/errors.js';
import { within } from '../util/wait.js';

const SITE_MS = 5000;

/** Where Remedy cannot say what it takes, a delivery that meets a wrong field fails and names it. */
async function refusedBySite({ remedy }: Context, rules: Rules): Promise<string[]> {
  if (rules.configuredFields.length === 0) return [];
  const site = await within(
    SITE_MS,
    remedy.describe().catch(() => undefined),
  );
  return site ? problemsWithSite(rules, site) : [];
}

export async function logRuleProblems(context: Context): Promise<void> {
  for (const problem of await refusedBySite(context, context.rules)) context.log.error(problem);
}

/** Takes up the rules file as it is now, unless something is wrong with it. */
export async function reloadRules(context: Context): Promise<void> {
  const { config, log } = context;
  if (!config.rules)
    return log.info('There is no rules file to reload. If you have just set "rules", restart the bridge.');
  try {
    const rules = readRules(config.rules);
    const problems = await refusedBySite(context, rules);
    if (problems.length > 0) throw new UserError(problems.join(' '));
    context.rules = rules;
    log.info(`Reloaded the rules from ${config.rules}`);
  } catch (error) {
    log.error(`The old rules stay in force: ${messageOf(error)}`);
  }
}
