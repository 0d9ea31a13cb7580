// What this site's Remedy needs in a new incident.
import type { RemedyConnection } from '../../remedy/remedy.js';
import { Directory, type Person, type SupportGroup } from '../../remedy/rest/directory.js';
import { takes, type Assignment, type CINaming, type CreateTarget, type SiteAnswers } from '../../setup/siteRules.js';
import { messageOf } from '../../util/errors.js';
import { askText, choose, confirm, tell } from '../prompt.js';

type Has = (field: string) => boolean;

/** Only what the site's create takes is offered. With a connection over REST, people and groups are looked up. */
export async function askSite(target: CreateTarget, overRest?: RemedyConnection): Promise<SiteAnswers> {
  const has: Has = (field) => takes(target, field);
  const directory = overRest && new Directory(overRest);
  try {
    const customer = await askCustomer(has, directory);
    return { customer, assignment: await askAssignment(has, customer, directory), ci: await askCI(has) };
  } finally {
    await directory?.close();
  }
}

async function askCustomer(has: Has, directory?: Directory): Promise<Partial<Person>> {
  tell('info', 'Every incident needs a customer: a person whom Remedy knows, often one made for monitoring.');
  const ask = async (): Promise<Partial<Person>> => {
    const message = "The customer's Remedy Login ID (empty to give the names instead)";
    const loginId = has('Login_ID') ? await askText({ message, optional: true }) : '';
    if (loginId) return { loginId };
    const firstName = await askText({ message: "The customer's first name" });
    return { firstName, lastName: await askText({ message: "The customer's last name" }) };
  };
  const describe = ({ firstName, lastName, company, loginId }: Person): string =>
    `${firstName} ${lastName} of ${company}${loginId && ` (${loginId})`}`;
  return lookedUp('person', ask, directory && ((wanted) => directory.people(wanted)), describe);
}

async function askAssignment(has: Has, customer: Partial<Person>, directory?: Directory): Promise<Assignment> {
  const by = await choose('Which support group gets the incidents?', {
    routing: "The one that Remedy's own assignment rules choose",
    group: has('Assigned_Group') ? 'One that I name' : undefined,
    template: has('TemplateID') ? "An incident template's, with its other values" : undefined,
  });
  if (by === 'routing') return { by };
  if (by === 'template') {
    return {
      by,
      id: await askText({ message: "The template's ID: the InstanceId of its entry in the form HPD:Template" }),
    };
  }
  const ask = async (): Promise<Partial<SupportGroup>> => ({ name: await askText({ message: "The group's name" }) });
  const describe = ({ company, organization, name }: SupportGroup): string => `${company} > ${organization} > ${name}`;
  const found = await lookedUp('support group', ask, directory && ((wanted) => directory.groups(wanted)), describe);
  const organization = found.organization ?? (await askText({ message: "The group's support organization" }));
  const company =
    found.company ?? (await askText({ message: "The group's support company", initial: customer.company }));
  return { by, group: { company, organization, name: found.name ?? '' } };
}

function askCI(has: Has): Promise<CINaming> {
  return choose<CINaming>("How does Remedy know a problem's host as a CI?", {
    name:
      has('CI_Name') && has('Lookup_Keyword')
        ? "By name: the CMDB's computer systems are called as Zabbix's hosts"
        : undefined,
    'reconciliation ID': has('HPD_CI_ReconID')
      ? "By reconciliation ID, from the host's inventory field Tag"
      : undefined,
    none: 'It does not: relate no CI',
  });
}

/** Asks until Remedy knows the answer, and completes it from there. Where Remedy cannot say, it stands as given. */
async function lookedUp<Entry>(
  kind: string,
  ask: () => Promise<Partial<Entry>>,
  find: ((wanted: Partial<Entry>) => Promise<Entry[]>) | undefined,
  describe: (entry: Entry) => string,
): Promise<Partial<Entry>> {
  for (;;) {
    const wanted = await ask();
    const matches = await find?.(wanted).catch((error: unknown) =>
      tell('warn', `That ${kind} cannot be looked up, so only the trial will tell. ${messageOf(error)}`),
    );
    if (!matches) return wanted;
    const labels = Object.fromEntries(matches.map((entry, at) => [at, describe(entry)]));
    const entry = matches[matches.length > 1 ? Number(await choose(`Which ${kind}?`, labels)) : 0];
    if (entry) {
      tell('success', `Remedy has ${describe(entry)}.`);
      return entry;
    }
    // Row-level security may hide what exists.
    if (!(await confirm(`Remedy shows the account no such ${kind}. Give another?`, true))) return wanted;
  }
}
