// What the stock forms call the SOAP elements. The three forms do not agree with each other.
import type { Values } from './replies.js';

/** Form names by element name. */
export type Names = ReadonlyMap<string, string>;

/** What a field is called as an element, unless a table says otherwise. */
export function asElement(name: string): string {
  return name.replace(/[ /]/g, '_');
}

function names(regular: readonly string[], irregular: Readonly<Record<string, string>>): Names {
  return new Map([...regular.map((name) => [asElement(name), name] as const), ...Object.entries(irregular)]);
}

const tiers = (stem: string): string[] => [1, 2, 3].map((tier) => `${stem}${tier}`);

const ON_BOTH = [
  ...['Incident Number', 'Status', 'Status_Reason', 'Impact', 'Urgency', 'Priority', 'Priority Weight'],
  ...['Assignee', 'Assignee Login ID', 'Assigned Group', 'Assigned Group Shift Name'],
  ...['Assigned Support Company', 'Assigned Support Organization'],
  ...['Company', 'Organization', 'Department', 'Region', 'Site', 'Site Group'],
  ...['Middle Initial', 'Internet E-mail', 'Corporate ID', 'VIP', 'Reported Source', 'Reported Date'],
  ...['Direct Contact First Name', 'Direct Contact Middle Initial', 'Direct Contact Last Name'],
  ...tiers('Categorization Tier '),
  ...tiers('Product Categorization Tier '),
  ...['Product Name', 'Product Model/Version', 'Manufacturer'],
  ...tiers('Closure Product Category Tier'),
  ...['Closure Product Name', 'Closure Product Model/Version', 'Closure Manufacturer'],
  ...['Resolution', 'Resolution Method', 'Resolution Category Tier 2', 'Resolution Category Tier 3'],
  ...['ServiceCI', 'ServiceCI_ReconID', 'HPD_CI', 'HPD_CI_ReconID', 'HPD_CI_FormName', 'z1D_CI_FormName'],
];

export const CREATE_NAMES = names(
  [
    ...ON_BOTH,
    ...['First_Name', 'Last_Name', 'Login_ID', 'Contact_Company', 'Phone_Number', 'Service_Type'],
    ...['CI Name', 'Lookup Keyword', 'Resolution Category Tier 1', 'TemplateID'],
  ],
  {
    Action: 'z1D_Action',
    Summary: 'Description',
    Notes: 'Detailed_Decription',
    Customer_Company: 'Company',
    Create_Request: 'Flag_Create_Request',
    Work_Info_Summary: 'z1D_WorklogDetails',
    Work_Info_Notes: 'z1D_Details',
    Work_Info_Type: 'z1D_Activity_Type',
    Work_Info_Date: 'z1D_ActivityDate_tab',
    Work_Info_Source: 'z1D_CommunicationSource',
    Work_Info_Locked: 'z1D_Secure_Log',
    Work_Info_View_Access: 'z1D_View_Access',
  },
);

export const INCIDENT_NAMES = names(
  [
    ...ON_BOTH,
    ...['First Name', 'Last Name', 'Contact Company', 'Contact Sensitivity', 'Phone Number', 'City', 'Country'],
    ...['Service Type', 'Resolution Category', 'Submit Date', 'Last Resolved Date', 'Closed Date'],
  ],
  {
    Summary: 'Description',
    Notes: 'Detailed Decription',
    Target_Date: 'Estimated Resolution Date',
    Required_Resolution_Date: 'Required Resolution DateTime',
  },
);

export const WORK_LOG_NAMES = names([], {
  Work_Info_Summary: 'Description',
  Work_Info_Notes: 'Detailed Description',
  Work_Info_Type: 'Work Log Type',
  Work_Info_Date: 'Work Log Date',
  Work_Info_Source: 'Communication Source',
  Work_Info_Locked: 'Secure Work Log',
  Work_Info_View_Access: 'View Access',
});

const INCIDENT_ELEMENTS = new Map([...INCIDENT_NAMES].map(([element, name]) => [name, element]));

/** The key of an incident form's field in `Incident.fields`. */
export function incidentKey(name: string): string {
  return INCIDENT_ELEMENTS.get(name) ?? name;
}

/** An entry of the incident form as `Incident.fields`. */
export function incidentFields(entry: Values): Values {
  const all = Object.entries(entry);
  // The stock fields come last, so that a site's own field that is called like an element does not pass for it.
  const ordered = [
    ...all.filter(([name]) => !INCIDENT_ELEMENTS.has(name)),
    ...all.filter(([name]) => INCIDENT_ELEMENTS.has(name)),
  ];
  return Object.fromEntries(ordered.map(([name, value]) => [incidentKey(name), value]));
}
