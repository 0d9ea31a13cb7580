/** The incident form: its fields, by SOAP element name, and what they may hold. */

export type Fields = Record<string, string | null>;

const YES_NO = ['Yes', 'No'];

export const STATUSES = ['New', 'Assigned', 'In Progress', 'Pending', 'Resolved', 'Closed', 'Cancelled'];

/** Fields that this site has added. No web service has them, so they go by the form's names. */
export const SITE_FIELD = 'Support Tier';
const SITE_TEXT_FIELD = 'Monitoring Reference';

/** Selection fields, each with its values in the order in which a qualification compares them. */
export const CHOICES: Readonly<Record<string, readonly string[]>> = {
  Status: STATUSES,
  Status_Reason: [
    'Infrastructure Change Created',
    'Client Action Required',
    'Client Hold',
    'Monitoring Incident',
    'Pending Original Incident',
    'Customer Follow-Up Required',
    'Temporary Corrective Action',
    'No Further Action Required',
    'Automated Resolution Reported',
  ],
  Impact: ['1-Extensive/Widespread', '2-Significant/Large', '3-Moderate/Limited', '4-Minor/Localized'],
  Urgency: ['1-Critical', '2-High', '3-Medium', '4-Low'],
  Priority: ['Critical', 'High', 'Medium', 'Low'],
  Reported_Source: ['Direct Input', 'Email', 'External Escalation', 'Systems Management', 'Phone', 'Web', 'Other'],
  Service_Type: [
    'User Service Restoration',
    'User Service Request',
    'Infrastructure Restoration',
    'Infrastructure Event',
  ],
  Work_Info_Type: [
    'Customer Communication',
    'General Information',
    'Resolution Communications',
    'Status Update',
    'Incident Task / Action',
    'Working Log',
  ],
  Work_Info_Source: ['Email', 'Phone', 'Pager', 'System Assignment', 'Web', 'Other'],
  Work_Info_Locked: YES_NO,
  Work_Info_View_Access: ['Internal', 'Public'],
  VIP: YES_NO,
  [SITE_FIELD]: ['First line', 'Second line', 'Vendor'],
};

const tiers = (stem: string): string[] => [1, 2, 3].map((tier) => `${stem}${tier}`);

export const ASSIGNMENT = ['Assigned_Group', 'Assigned_Support_Company', 'Assigned_Support_Organization', 'Assignee'];
export const CATEGORIES = [
  ...tiers('Categorization_Tier_'),
  'Closure_Manufacturer',
  ...tiers('Closure_Product_Category_Tier'),
  'Closure_Product_Model_Version',
  'Closure_Product_Name',
];
export const PRODUCT = [
  'Manufacturer',
  ...tiers('Product_Categorization_Tier_'),
  'Product_Model_Version',
  'Product_Name',
];
export const RESOLUTION = [
  'Resolution',
  'Resolution_Category',
  'Resolution_Category_Tier_2',
  'Resolution_Category_Tier_3',
];
export const CONFIGURATION_ITEMS = ['ServiceCI', 'ServiceCI_ReconID', 'HPD_CI', 'HPD_CI_ReconID', 'HPD_CI_FormName'];

/** What a query returns. */
export const READABLE = [
  ...ASSIGNMENT,
  ...CATEGORIES,
  ...['Company', 'Department', 'Summary', 'Notes', 'First_Name', 'Impact', 'Last_Name', 'Priority'],
  ...PRODUCT,
  'Reported_Source',
  ...RESOLUTION,
  ...['Service_Type', 'Site', 'Status', 'Status_Reason', 'Urgency', 'VIP'],
  ...CONFIGURATION_ITEMS,
  'z1D_CI_FormName',
];

export const STORED = [
  ...READABLE,
  ...['Incident_Number', 'Resolution_Method', 'CI_Name', 'Login_ID', 'Customer_Company', 'CSC_INC', 'Service_Class'],
];

/** Fields that only the REST API reaches. An incident has them once they are set. */
export const REST_ONLY = ['Assignee_Login_ID', SITE_FIELD, SITE_TEXT_FIELD];

/** Where the form's name is not the element's with spaces for underscores. */
const FORM_NAMES: Readonly<Record<string, string>> = {
  Summary: 'Description',
  Notes: 'Detailed Decription',
  Product_Model_Version: 'Product Model/Version',
  Closure_Product_Model_Version: 'Closure Product Model/Version',
};

/** What the incident form calls a field. */
export function formName(element: string): string {
  const keepsUnderscores = /^(HPD_|z1D_|ServiceCI|CSC_|Status_)/.test(element);
  return FORM_NAMES[element] ?? (keepsUnderscores ? element : element.replaceAll('_', ' '));
}

/** A field has one way of being unset: `null` for a selection, the empty text for any other. */
export function storedValue(name: string, value: string | null): string | null {
  return value || (name in CHOICES ? null : '');
}

/** An error as the AR System server reports it. */
export class Refusal extends Error {
  constructor(
    readonly number: number | undefined,
    text: string,
  ) {
    super(text);
  }
}
