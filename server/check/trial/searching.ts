// The trial's searches. Each must find the test incident, since an empty list also is what a misread search gives.
import { byDate, byNumber, MODIFIED_DATE } from '../../core/qualification.js';
import { SKEW_MS } from '../../remedy/markerWays.js';
import { isRefusal } from '../../remedy/remedyError.js';
import { messageOf, UserError } from '../../util/errors.js';
import { Off, Warning } from '../finding.js';
import type { TestIncident } from './testIncident.js';

export async function searchByTime(test: TestIncident): Promise<string | Off> {
  const stakes = {
    'Submit Date': "A create whose reply is lost is then sought in all incidents' notes, which is slow.",
    [MODIFIED_DATE]: 'Each sync round then reads every open incident.',
  };
  const problems: string[] = [];
  for (const [field, consequence] of Object.entries(stakes)) {
    const problem = await problemWithDate(test, field);
    if (problem) problems.push(`${problem} ${consequence}`);
  }
  return problems.length > 0 ? new Warning(problems.join(' ')) : `By ${Object.keys(stakes).join(' and by ')}`;
}

async function problemWithDate({ remedy, number, plan }: TestIncident, field: string): Promise<string | undefined> {
  const isAfter = async (time: number): Promise<boolean> =>
    (await remedy.search(`${byNumber(number)} AND ${byDate(field, '>=', time)}`, 1)).length > 0;
  try {
    if ((await isAfter(plan.startedAt - SKEW_MS / 2)) && !(await isAfter(Date.now() + SKEW_MS / 2))) return undefined;
    return `By '${field}', it is not from the last minutes. Compare Remedy's clock with this machine's.`;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return `Remedy refuses a search by '${field}': ${error.message}`;
  }
}

export async function findByMarker(test: TestIncident): Promise<string | Off> {
  const failures: string[] = [];
  for (const way of test.ways) {
    const found = await test.findBy(way).catch(messageOf);
    if (typeof found === 'string') failures.push(found);
    else if (found.length > 1)
      throw new UserError(`One create has made ${found.join(' and ')}. Does a gateway repeat requests?`);
    else if (found[0] !== test.number) failures.push(`The search by ${way.name} does not find it.`);
    else if (!way.mayLag) return `By ${way.name}`;
    else return new Warning(`Only by ${way.name}, which is slow, or late where the text is indexed. ${failures[0]}`);
  }
  throw new UserError(
    `${failures[0]} No other way does either, so a lost reply cannot be cleared up. ` +
      "The account must be able to search incidents, and Remedy must keep the last line of an incident's notes.",
  );
}

export async function listNotes(test: TestIncident): Promise<string | Off> {
  const { remedy, number, plan } = test;
  const found = await remedy.markersInNotes(number, [test.marker('note')]);
  if (!found) return new Off('Remedy does not list them, so a work note whose reply is lost may repeat.');
  if (found.length === 0) {
    throw new UserError(
      `Remedy took the note, but its list lacks it. Look at ${number}: if the note is there, the account needs the right to read work notes.`,
    );
  }
  const ofAgents = await remedy.notesOf([number], { since: plan.startedAt, publicOnly: true });
  return ofAgents
    ? 'Ours is among them.'
    : new Warning("Ours is among them, but agents' notes cannot be brought to Zabbix.");
}
