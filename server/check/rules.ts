import { warningsOf } from '../rules/load.js';
import type { Rules } from '../rules/rules.js';
import { UserError } from '../util/errors.js';
import { Warning } from './finding.js';

/** A slip is a warning, unless it keeps every problem out of Remedy. */
export function judgeRules(rules: Rules, file: string | undefined): string | Warning {
  const warnings = warningsOf(rules).join(' ');
  if (rules.warnings.some(({ suppressesAll }) => suppressesAll)) throw new UserError(warnings);
  return warnings ? new Warning(warnings) : (file ?? 'No rules file: the default mapping applies.');
}
