// A site as BMC ships it, with a little foundation data. The specification's defaults mean nothing to it.
import { type Fields, Refusal } from './form.js';

const COMPANY = 'Example Ltd';
const NO_CUSTOMER = 1291047;
const NO_GROUP = 1291053;
const NO_TEMPLATE = 48491;

export const PEOPLE = [
  { 'Remedy Login ID': 'noc', 'First Name': 'Network', 'Last Name': 'Operations', Company: COMPANY },
  { 'Remedy Login ID': 'monitoring', 'First Name': 'Zabbix', 'Last Name': 'Monitoring', Company: COMPANY },
];

export const SUPPORT_GROUPS = [
  { Company: COMPANY, 'Support Organization': 'IT Support', 'Support Group Name': 'Service Desk' },
  { Company: COMPANY, 'Support Organization': 'IT Operations', 'Support Group Name': 'Data Centre' },
];

/** Where an incident without a group goes. Only this way does it get an assignee at once. */
const ROUTED: Readonly<Fields> = {
  Assigned_Support_Company: COMPANY,
  Assigned_Support_Organization: 'IT Support',
  Assigned_Group: 'Service Desk',
  Assignee: 'Duty Agent',
};

export const TEMPLATE_ID = 'IDGAA5V0TEMPLATE1';
const TEMPLATE: Readonly<Fields> = {
  Assigned_Support_Company: COMPANY,
  Assigned_Support_Organization: 'IT Operations',
  Assigned_Group: 'Data Centre',
  Service_Type: 'Infrastructure Restoration',
  Reported_Source: 'Other',
};

const COMPUTERS = ['Zabbix server', 'db-1'];

/** What this site's workflow sets in an incident that is submitted with these values. Throws a `Refusal`. */
export function stockWorkflow(submitted: Readonly<Fields>): Fields {
  const fromTemplate = templateValues(submitted);
  const values = { ...submitted, ...fromTemplate };
  return { ...fromTemplate, ...customerOf(values), ...assignmentOf(values), ...relatedCI(values) };
}

/** A submitted value goes before the template's. */
function templateValues(submitted: Readonly<Fields>): Fields {
  const { TemplateID: id } = submitted;
  if (!id) return {};
  if (id !== TEMPLATE_ID) throw new Refusal(NO_TEMPLATE, `There is no such template; ${id}`);
  return Object.fromEntries(Object.entries(TEMPLATE).filter(([name]) => !submitted[name]));
}

function customerOf({ Login_ID, First_Name, Last_Name }: Readonly<Fields>): Fields {
  const person = PEOPLE.find((each) =>
    Login_ID
      ? each['Remedy Login ID'] === Login_ID
      : each['First Name'] === First_Name && each['Last Name'] === Last_Name,
  );
  if (!person) throw new Refusal(NO_CUSTOMER, 'No person matches the customer information.');
  return { First_Name: person['First Name'], Last_Name: person['Last Name'], Company: person.Company };
}

function assignmentOf(values: Readonly<Fields>): Fields {
  const { Assigned_Support_Company: company, Assigned_Support_Organization: organization } = values;
  const { Assigned_Group: name, Assignee: assignee } = values;
  const status = values.Status === 'New' ? 'Assigned' : (values.Status ?? null);
  if (!company && !organization && !name) return { ...ROUTED, ...(assignee && { Assignee: assignee }), Status: status };
  const exists = SUPPORT_GROUPS.some(
    (group) =>
      group.Company === company &&
      group['Support Organization'] === organization &&
      group['Support Group Name'] === name,
  );
  if (!exists) throw new Refusal(NO_GROUP, 'The assigned group fields do not name a support group.');
  return { Status: status };
}

/** A CI that cannot be found is dropped without a word. One that is named by `CI_Name` never shows in `HPD_CI`. */
function relatedCI({ HPD_CI, HPD_CI_ReconID, HPD_CI_FormName }: Readonly<Fields>): Fields {
  const isFound = HPD_CI_ReconID && HPD_CI_FormName === 'BMC_COMPUTERSYSTEM' && COMPUTERS.includes(HPD_CI ?? '');
  return isFound ? {} : { HPD_CI: null };
}
