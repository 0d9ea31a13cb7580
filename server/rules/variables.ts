import { SEVERITIES } from '../core/event.js';

const words = (text: string): string[] => text.trim().split(/\s+/);

/** Among an event's variables, this goes before those of its incident. */
export const INCIDENT = 'incident.';

const INVENTORY_FIELDS = words(`
  type type_full name alias os os_full os_short serialno_a serialno_b tag asset_tag macaddress_a macaddress_b
  hardware hardware_full software software_full software_app_a software_app_b software_app_c software_app_d
  software_app_e contact location location_lat location_lon notes chassis model hw_arch vendor contract_number
  installer_name deployment_status url_a url_b url_c host_networks host_netmask host_router oob_ip oob_netmask
  oob_router date_hw_purchase date_hw_install date_hw_expiry date_hw_decomm site_address_a site_address_b
  site_address_c site_city site_state site_country site_zip site_rack site_notes poc_1_name poc_1_email
  poc_1_phone_a poc_1_phone_b poc_1_cell poc_1_screen poc_1_notes poc_2_name poc_2_email poc_2_phone_a
  poc_2_phone_b poc_2_cell poc_2_screen poc_2_notes
`);

/** An expression may take one of these names, since rules from before they existed can have done so. */
export function mayBeRedefined(name: string): boolean {
  return /^(problems?|update|incident|note)\.|^watched$/.test(name);
}

/** Every event variable but `tags.<name>` and `incident.<name>`. */
export const eventVariableNames: readonly string[] = [
  ...words(`
    eventid triggerid title subject message severity nseverity state clockMs sendto cause.eventid RL_STATUS action
    host host.name host.groups host.inNetworkGroup problem.open
    update.user update.message update.oldSeverity update.oldNseverity update.acknowledged update.unacknowledged update.closed
    remedy.company remedy.networkReconId remedy.serverReconId remedy.networkCI remedy.serverCI
  `),
  ...INVENTORY_FIELDS.map((field) => `inventory.${field}`),
];

const STOCK_FIELDS = words(`
  Incident_Number Status Status_Reason Summary Notes Impact Urgency Priority Priority_Weight Service_Type
  Reported_Source Assignee Assigned_Group Assigned_Group_Shift_Name Assigned_Support_Company
  Assigned_Support_Organization Categorization_Tier_1 Categorization_Tier_2 Categorization_Tier_3
  Product_Categorization_Tier_1 Product_Categorization_Tier_2 Product_Categorization_Tier_3 Product_Name
  Product_Model_Version Manufacturer Closure_Manufacturer Closure_Product_Category_Tier1
  Closure_Product_Category_Tier2 Closure_Product_Category_Tier3 Closure_Product_Model_Version Closure_Product_Name
  Resolution Resolution_Category Resolution_Category_Tier_2 Resolution_Category_Tier_3
  Company Contact_Company Contact_Sensitivity First_Name Middle_Initial Last_Name Phone_Number Internet_E-mail VIP
  Organization Department Country Region City Site Site_Group
  ServiceCI ServiceCI_ReconID HPD_CI HPD_CI_ReconID HPD_CI_FormName z1D_CI_FormName
  Reported_Date Submit_Date Target_Date Required_Resolution_Date Closed_Date
`);

/** Every incident variable but `fields.<name>`, where any name goes. */
export const incidentVariableNames: readonly string[] = [
  ...words('url changed watched RL_STATUS problems.stopped problems.correlated note.author note.summary note.text'),
  ...STOCK_FIELDS,
];

/** Whether this names a field of an incident, rather than something that the bridge says of it. */
export function isIncidentField(name: string): boolean {
  return /^fields\../s.test(name) || STOCK_FIELDS.includes(name);
}

/** All that a variable can be, for those that have few values. */
export type Domains = Readonly<Record<string, readonly string[]>>;

const LEVELS = SEVERITIES.map((_name, level) => String(level));
const SWITCH = ['true', 'false'];

export const EVENT_DOMAINS: Domains = {
  severity: SEVERITIES,
  nseverity: LEVELS,
  state: words('problem recovery update cancelled'),
  RL_STATUS: words('NEW MODIFIED'),
  action: ['', ...words('create reopen note attach')],
  'host.inNetworkGroup': SWITCH,
  'problem.open': SWITCH,
  'update.oldSeverity': ['', ...SEVERITIES],
  'update.oldNseverity': ['', ...LEVELS],
  'update.acknowledged': ['', ...SWITCH],
  'update.unacknowledged': ['', ...SWITCH],
  'update.closed': ['', ...SWITCH],
};

/** For the places where an event has no incident to read. */
export const NO_INCIDENT: Domains = Object.fromEntries(STOCK_FIELDS.map((name) => [INCIDENT + name, ['']]));

export const INCIDENT_DOMAINS: Domains = { RL_STATUS: ['', ...words('NEW ATTACHED MODIFIED NOTE')] };

export function isEventVariable(name: string): boolean {
  const ofIncident = name.startsWith(INCIDENT) && isIncidentField(name.slice(INCIDENT.length));
  return ofIncident || /^tags\../s.test(name) || eventVariableNames.includes(name);
}

export function isIncidentVariable(name: string): boolean {
  return isIncidentField(name) || incidentVariableNames.includes(name);
}
