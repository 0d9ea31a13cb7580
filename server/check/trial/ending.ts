import { isActive } from '../../core/incident.js';
import { loadRules } from '../../rules/load.js';
import { unique } from '../../util/collections.js';
import { messageOf, UserError } from '../../util/errors.js';
import type { TestIncident } from './testIncident.js';

const CANCEL = { Status: { value: 'Cancelled' } };
const UNSEEN = 'perhaps still open';

/** Ends the test incident and any twin of it, in whichever way Remedy allows. */
export async function end(test: TestIncident): Promise<string> {
  const outcomes: Outcome[] = [];
  for (const number of unique([test.number, ...test.found])) outcomes.push(await endOne(test.at(number, test.rules)));
  const text = outcomes.map(({ text }) => text).join(' ');
  if (outcomes.every(({ ended }) => ended)) return text;
  throw new UserError(text);
}

interface Outcome {
  readonly ended: boolean;
  readonly text: string;
}

async function endOne(test: TestIncident): Promise<Outcome> {
  // A cancelled incident stays out of the site's figures, and a resolved one is closed in time.
  const attempts = [
    () => test.note('end', CANCEL),
    // It may be the rules' own fields that Remedy refuses.
    () => test.at(test.number, loadRules()).note('end', CANCEL),
    () => test.resolve('end'),
  ];
  const refusals: string[] = [];
  let status = UNSEEN;
  for (const attempt of attempts) {
    await attempt().catch((error: unknown) => refusals.push(messageOf(error)));
    status = (await test.read().catch(() => undefined))?.status ?? UNSEEN;
    if (!isActive(status)) return { ended: true, text: `${test.number} is ${status}.` };
  }
  return { ended: false, text: `${test.number} is ${status}. Cancel it in Remedy. ${refusals[0] ?? ''}` };
}
