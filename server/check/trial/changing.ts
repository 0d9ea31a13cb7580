// The trial's writes. Each is judged by what a read shows afterwards.
import { isActive, RESOLVED } from '../../core/incident.js';
import type { Site } from '../../remedy/remedy.js';
import { isDenial, isRefusal, RemedyError } from '../../remedy/remedyError.js';
import { asElement } from '../../remedy/rest/names.js';
import { messageOf, UserError } from '../../util/errors.js';
import { Off, Warning } from '../finding.js';
import type { Change, TestIncident } from './testIncident.js';

const STOCK_URGENCIES = ['1-Critical', '2-High', '3-Medium', '4-Low'];
/** What Remedy keeps about each change, and its workflow's scratch fields. */
const BOOKKEEPING = /^z1D|Last[ _]Modified|Modified[ _]Date|Status[ -]History/i;
const RIGHTS =
  'To modify incidents, the account needs a write licence, and Incident User in the assigned group or Incident Master.';

/** Waits while somebody assigns the incident in Remedy. Returns false where nobody will. */
export type AwaitAssignee = (number: string, why: string) => Promise<boolean>;

/** Adds the fix to a write that Remedy turns down. */
export async function advised(write: Promise<Change>, fix: string): Promise<Change> {
  try {
    return await write;
  } catch (error) {
    if (!(error instanceof RemedyError) || error.failure.scope !== 'call' || error.failure.kind === 'unknown')
      throw error;
    throw new UserError(`${error.message} ${isRefusal(error) && !isDenial(error) ? `${fix} ` : ''}${RIGHTS}`, {
      cause: error,
    });
  }
}

export function judgeOtherFields({ before, set, after }: Change, api: 'soap' | 'rest'): string | Off {
  const meant = new Set(set.map(asElement));
  const others = Object.keys(before.fields).filter((name) => !meant.has(asElement(name)) && !BOOKKEEPING.test(name));
  const changes = others
    .filter((name) => (before.fields[name] ?? '') !== (after.fields[name] ?? ''))
    .map((name) => `${name} from "${before.fields[name] ?? ''}" to "${after.fields[name] ?? ''}"`);
  const filled = others.filter((name) => before.fields[name]).length;
  if (changes.length === 0)
    return `The note has changed none of the ${others.length} that can be read; ${filled} have a value.`;
  if (api === 'rest') return new Warning(`Remedy's workflow or an agent has changed ${changes.join(', ')}.`);
  throw new UserError(
    `The note has changed ${changes.join(', ')}, unless an agent or a workflow did so just then. ` +
      'It would undo what agents enter. Use REST, or have Query return what Modify takes.',
  );
}

export async function changeUrgency(test: TestIncident, { modify }: Site): Promise<string | Off> {
  if (!test.rules.followsSeverity) return new Off('The rules have followSeverity: false.');
  const current = (await test.read()).fields.Urgency;
  if (!current || modify?.has('Urgency') === false) {
    return new Warning("It cannot be read and set here, so an incident does not follow its problem's severity.");
  }
  // The lowest other one, so as to wake nobody.
  const value = (modify?.get('Urgency') ?? STOCK_URGENCIES).findLast((each) => each && each !== current) ?? current;
  const fix = 'If it is not to be changed, set followSeverity: false in the rules.';
  const { after } = await advised(test.note('urgency', { Urgency: { value } }), fix);
  if (after.fields.Urgency === value) return `From ${current} to ${value}`;
  throw new UserError(`Remedy took ${value}, but shows ${after.fields.Urgency}. ${fix}`);
}

export async function resolve(test: TestIncident, awaitAssignee: AwaitAssignee): Promise<string | Off> {
  const fix = 'Set what your site demands under autoResolve.fields in the rules.';
  try {
    const { after } = await advised(test.resolve('resolve'), fix);
    if (after.status !== RESOLVED) throw new UserError(`Remedy took the change, but it is ${after.status}. ${fix}`);
    return `With the reason ${after.fields.Status_Reason ?? 'not shown'}`;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (!(await test.read()).assignee) return resolveOnceAssigned(test, awaitAssignee, messageOf(error.cause ?? error));
    if (test.rules.autoResolve) throw error;
    return new Warning(`${error.message} This matters once the rules have autoResolve.`);
  }
}

async function resolveOnceAssigned(
  test: TestIncident,
  awaitAssignee: AwaitAssignee,
  refusal: string,
): Promise<string | Off> {
  const why = `${refusal} That may be because ${test.number} has no assignee.`;
  if (await awaitAssignee(test.number, why)) return resolve(test, awaitAssignee);
  return new Warning(
    `${why} autoResolve then adds a note instead. To try it, run the trial on a terminal, and assign the incident when asked.`,
  );
}

export async function reopen(test: TestIncident): Promise<string | Off> {
  const { reopenMs, stillOpen } = test.rules;
  if (reopenMs === 0 && stillOpen?.action !== 'reopen') return new Off('The rules never reopen an incident.');
  if ((await test.read()).status !== RESOLVED) return new Warning('Not tried, as it was not resolved.');
  const fix = 'Where incidents may not be reopened, set reopen: never in the rules.';
  const { after } = await advised(test.reopen(), fix);
  if (isActive(after.status)) return `It is ${after.status} again.`;
  throw new UserError(`Remedy took the change, but it is ${after.status}. ${fix}`);
}
