import { ASSIGNMENT, CATEGORIES, CHOICES, CONFIGURATION_ITEMS, PRODUCT, READABLE, RESOLUTION } from '../form.js';
import type { Operation } from '../trouble.js';

export interface ElementSpec {
  readonly name: string;
  readonly optional?: boolean;
  readonly nillable?: boolean;
  readonly default?: string;
}

export interface OperationSpec {
  readonly name: string;
  readonly kind: Operation;
  readonly input: readonly ElementSpec[];
  readonly output: readonly ElementSpec[];
  /** For a list: the elements around each entry, outermost first. */
  readonly entryPath?: readonly string[];
}

export interface ServiceSpec {
  readonly name: string;
  readonly operations: readonly OperationSpec[];
}

const required = (...names: string[]): ElementSpec[] => names.map((name) => ({ name }));
const optional = (...names: string[]): ElementSpec[] => names.map((name) => ({ name, optional: true }));

const WORK_INFO = ['Summary', 'Notes', 'Type', 'Date', 'Source', 'Locked', 'View_Access'].map(
  (part) => `Work_Info_${part}`,
);
const STATUS_REASON = { name: 'Status_Reason', optional: true, nillable: true, default: CHOICES.Status_Reason?.[0] };
const LIST_INPUT = required('Qualification', 'startRecord', 'maxLimit');
const INCIDENT_OUTPUT = READABLE.map((name) =>
  name === STATUS_REASON.name ? STATUS_REASON : { name, nillable: name in CHOICES },
);

export const LOGIN = [...required('userName', 'password'), ...optional('authentication', 'locale', 'timeZone')];

export function isDate(name: string): boolean {
  return name.endsWith('Date');
}

function createService(name: string, ownFields: readonly string[]): ServiceSpec {
  const input = [
    ...optional(...ASSIGNMENT, ...CATEGORIES, 'CI_Name', 'Lookup_Keyword', 'TemplateID', 'Department'),
    ...required('First_Name', 'Impact', 'Last_Name'),
    ...optional(...PRODUCT),
    ...required('Reported_Source'),
    ...optional('Resolution'),
    ...required('Service_Type', 'Status', 'Action', 'Summary'),
    ...optional('Notes'),
    ...required('Urgency'),
    ...optional(...WORK_INFO),
    STATUS_REASON,
    ...optional(...CONFIGURATION_ITEMS, 'Login_ID', 'Customer_Company', ...ownFields),
  ];
  const output = required('Incident_Number');
  return { name, operations: [{ name: 'HelpDesk_Submit_Service', kind: 'create', input, output }] };
}

const INCIDENT_OPERATIONS: readonly OperationSpec[] = [
  { name: 'HelpDesk_Query_Service', kind: 'get', input: required('Incident_Number'), output: INCIDENT_OUTPUT },
  {
    name: 'HelpDesk_QueryList_Service',
    kind: 'list',
    input: LIST_INPUT,
    output: [...required('Incident_Number'), ...INCIDENT_OUTPUT, ...required('Reported_Date', 'Submit_Date')],
    entryPath: ['getListValues'],
  },
  {
    name: 'HelpDesk_Modify_Service',
    kind: 'modify',
    input: [
      ...required(...CATEGORIES, 'Company', 'Summary', 'Notes', 'Impact'),
      ...PRODUCT.map((name) => ({ name, optional: name === 'Product_Categorization_Tier_1' })),
      ...required('Reported_Source', ...RESOLUTION, 'Resolution_Method', 'Service_Type', 'Status', 'Urgency'),
      ...required('Action', ...WORK_INFO, 'Incident_Number'),
      STATUS_REASON,
      ...required(...CONFIGURATION_ITEMS, 'z1D_CI_FormName'),
    ],
    output: [],
  },
  {
    name: 'HelpDesk_GetWorkInfoList',
    kind: 'notes',
    input: LIST_INPUT,
    output: required('WorkInfoInstanceID', 'WorkInfoSummary', 'WorkInfoNotes', 'ParentID', 'WorkInfoSubmitDate'),
    entryPath: ['ListWOQuery', 'getListValues'],
  },
];

/** The elements that a site's operations do not take. */
export type Lacks = Partial<Record<Operation, readonly string[]>>;

export function publishedServices(site: {
  monitorService: boolean;
  listsNotes: boolean;
  lacks?: Lacks;
}): ServiceSpec[] {
  const monitor = createService('HPD_Incident_Interface_Create_Monitor_WS', ['CSC_INC', 'Service_Class']);
  const services = [
    ...(site.monitorService ? [monitor] : []),
    createService('HPD_IncidentInterface_Create_WS', []),
    {
      name: 'HPD_IncidentInterface_WS',
      operations: INCIDENT_OPERATIONS.filter(({ kind }) => site.listsNotes || kind !== 'notes'),
    },
  ];
  const reduced = (operation: OperationSpec): OperationSpec => ({
    ...operation,
    input: operation.input.filter(({ name }) => !site.lacks?.[operation.kind]?.includes(name)),
  });
  return services.map(({ name, operations }) => ({ name, operations: operations.map(reduced) }));
}
