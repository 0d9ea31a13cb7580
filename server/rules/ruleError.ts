import { UserError } from '../util/errors.js';

/** A rule that cannot be applied to an event's or an incident's text. The message starts with file and line. */
export class RuleError extends UserError {}
