import { UserError } from '../util/errors.js';

/** A rule that cannot be applied to an event's or an incident's text. The message starts with file and line. */
export class RuleError extends UserError {}

/** For a look ahead at the rules. The delivery meets the same mistake when it runs, and fails there in the open. */
export function ruleErrorAsNothing(error: unknown): undefined {
  if (!(error instanceof RuleError)) throw error;
}
