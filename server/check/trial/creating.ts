// The trial's first steps: making the incident, and seeing what Remedy made of it.
import { setTimeout as sleep } from 'node:timers/promises';
import { GROUP_FIELDS, type FieldValues, type Incident } from '../../core/incident.js';
import type { Site } from '../../remedy/remedy.js';
import { isDenial, isRefusal, RemedyError } from '../../remedy/remedyError.js';
import { asElement } from '../../remedy/rest/names.js';
import { UserError } from '../../util/errors.js';
import { Off, Warning } from '../finding.js';
import { CHARACTERS, type TestIncident } from './testIncident.js';

const LOOKS_AFTER_LOST_REPLY = 3;
const LOOK_PAUSE_MS = 2000;
const REDO = 'Correct that under create in the rules, or have them written: zabbix-remedy init --rules-only';

const NAMES = ['First_Name', 'Last_Name'];

/** The values that the site gets of a create, by name. */
export type Sent = Readonly<Record<string, string>>;

export function sentTo({ create: catalog }: Site, fields: FieldValues): Sent {
  const taken = Object.entries(fields).filter(([name, { value }]) => value !== '' && (catalog?.has(name) ?? true));
  return Object.fromEntries(taken.map(([name, { value }]) => [asElement(name), value]));
}

export async function create(test: TestIncident, fields: FieldValues, sent: Sent): Promise<string | Off> {
  try {
    await test.create(fields);
    return test.number;
  } catch (error) {
    if (!(error instanceof RemedyError) || error.failure.unsent) throw error;
    // A workflow can fail after the incident is stored, so even a refusal proves nothing.
    const isOpen = error.failure.kind === 'unknown';
    test.number = (await lookFor(test, isOpen ? LOOKS_AFTER_LOST_REPLY : 1)) ?? '';
    if (test.number)
      return new Warning(`${test.number} was created and found by its marker, despite this: ${error.message}`);
    throw new UserError(`${error.message} ${adviceFor(error, test, sent)}`);
  }
}

function adviceFor(error: unknown, test: TestIncident, sent: Sent): string {
  if (isDenial(error)) return 'The account needs the right to submit incidents.';
  if (isRefusal(error)) return `${describe(sent)} ${REDO}`;
  return `It may have been created all the same: end any incident whose notes hold ${test.marker('create')}.`;
}

async function lookFor(test: TestIncident, looks: number): Promise<string | undefined> {
  for (let look = 0; look < looks; look++) {
    if (look > 0) await sleep(LOOK_PAUSE_MS);
    for (const way of test.ways) {
      const found = await test.findBy(way).catch(() => undefined);
      if (found?.[0]) return found[0];
      // After a plain refusal, one answer will do. The later ways are slow, and list others' incidents.
      if (found && looks === 1) break;
    }
  }
  return undefined;
}

function describe(sent: Sent): string {
  const parts = {
    customer: sent.Login_ID ?? joined(sent, NAMES, ' '),
    group: joined(sent, GROUP_FIELDS, ' > '),
    CI: sent.CI_Name ?? sent.HPD_CI,
    'service CI': sent.ServiceCI,
    template: sent.TemplateID,
  };
  const listed = Object.entries(parts).map(([part, value]) => (value ? `the ${part} "${value}"` : `no ${part}`));
  return `It was sent with ${listed.join(', ')}.`;
}

export function judgeRead({ status, fields }: Incident): string | Off {
  if (typeof fields.Notes !== 'string' || fields.Notes.includes(CHARACTERS)) return `It is ${status}.`;
  return new Warning(
    `It is ${status}, but its notes are not as they were sent. If that is about characters, have the server's Unicode settings checked.`,
  );
}

export function judgeGroup({ fields, group, assignee }: Incident, sent: Sent): string | Off {
  const made = joined(fields, GROUP_FIELDS, ' > ') + (assignee ? `, assigned to ${assignee}` : '');
  if (!group) return new Warning(`It has no group, so nobody would work on it. ${REDO}`);
  if (!sent.Assigned_Group) return `${made}, as Remedy chose`;
  if (sent.Assigned_Group === group) return made;
  return new Warning(`${made}, although "${joined(sent, GROUP_FIELDS, ' > ')}" was sent. ${REDO}`);
}

export function judgeCustomer({ fields }: Incident, sent: Sent): string | Off {
  const name = joined(fields, NAMES, ' ');
  const wanted = joined(sent, NAMES, ' ');
  const made = name + (fields.Company ? ` of ${fields.Company}` : '');
  if (!name) return new Warning(`It has no customer's name. ${REDO}`);
  return !wanted || wanted === name ? made : new Warning(`${made}, although "${wanted}" was sent. ${REDO}`);
}

export function judgeCI({ fields }: Incident, sent: Sent): string | Off {
  if (sent.CI_Name && !sent.HPD_CI && !fields.HPD_CI) {
    return new Off(
      `"${sent.CI_Name}" was sent by name. Only the incident's Relationships in Remedy show whether it was found.`,
    );
  }
  const wanted = { HPD_CI: sent.HPD_CI ?? sent.CI_Name, ServiceCI: sent.ServiceCI };
  const asked = Object.entries(wanted).filter(([, name]) => name !== undefined);
  if (asked.length === 0) return new Off('None was sent.');
  if (asked.some(([field]) => fields[field] === undefined)) return new Off('A read does not show it. Look in Remedy.');
  const dropped = asked.filter(([field]) => !fields[field]).map(([, name]) => `"${name}"`);
  if (dropped.length === 0) return asked.map(([field]) => fields[field]).join(', in the service ');
  return new Warning(
    `Remedy did not relate ${dropped.join(' or ')}. Try a host that its CMDB has, with --host, and see that the reconciliation ID is right.`,
  );
}

function joined(values: Incident['fields'], names: readonly string[], joint: string): string {
  return names
    .map((name) => values[name])
    .filter(Boolean)
    .join(joint);
}
