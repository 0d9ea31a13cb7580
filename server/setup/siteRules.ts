// The first rules of a site: what its Remedy needs that the defaults cannot know.
import { stringify } from 'yaml';
import type { FieldCatalog } from '../remedy/remedy.js';
import type { Person, SupportGroup } from '../remedy/rest/directory.js';
import { literal } from '../rules/template.js';

export type Assignment =
  | { readonly by: 'routing' }
  | { readonly by: 'group'; readonly group: SupportGroup }
  | { readonly by: 'template'; readonly id: string };

export type CINaming = 'name' | 'reconciliation ID' | 'none';

export interface SiteAnswers {
  readonly customer: Partial<Person>;
  readonly assignment: Assignment;
  readonly ci: CINaming;
}

export interface CreateTarget {
  readonly api: 'soap' | 'rest';
  /** Absent where the site does not list its fields, or was not reached. */
  readonly catalog?: FieldCatalog;
}

const OMIT = Symbol('omit');
/** The create form has these, but most web services do not. */
const RARE_ELEMENTS = ['Login_ID', 'z1D_CI_FormName'];
const COMPUTER_CLASS = 'BMC_COMPUTERSYSTEM';
const HEADER = `# What this site's Remedy needs, over the built-in rules. The manual's page "Rules" has all that can stand here.
# After a change, run "zabbix-remedy trial", and then "systemctl reload zabbix-remedy".`;

interface Part {
  readonly comment: string;
  /** Templates by field. An empty one is not written. */
  readonly fields: Readonly<Record<string, string | typeof OMIT>>;
}

/** Whether a rule may set this field. */
export function takes({ api, catalog }: CreateTarget, field: string): boolean {
  return catalog?.has(field) ?? (api === 'rest' || !RARE_ELEMENTS.includes(field));
}

export function siteRulesText({ customer, assignment, ci }: SiteAnswers, target: CreateTarget): string {
  const parts = [customerPart(customer), assignmentPart(assignment, target.api), ciPart(ci), SERVICE_PART];
  const isNeeded = ([name, value]: [string, string | typeof OMIT]): boolean =>
    value === OMIT ? (target.catalog?.has(name) ?? true) : value !== '' && takes(target, name);
  const texts = parts.flatMap(({ comment, fields }) => {
    const lines = Object.entries(fields)
      .filter(isNeeded)
      .map(([name, value]) => `  ${name}: ${value === OMIT ? '{ omit: true }' : quoted(value)}`);
    return lines.length > 0 ? [`  # ${comment}`, ...lines].join('\n') : [];
  });
  return `${HEADER}\ncreate:\n${texts.join('\n\n')}\n`;
}

function customerPart({ loginId = '', firstName = '', lastName = '' }: Partial<Person>): Part {
  return {
    comment: 'The customer of every incident: a person whom Remedy knows.',
    fields: {
      Login_ID: loginId ? literal(loginId) : OMIT,
      First_Name: literal(firstName),
      Last_Name: literal(lastName),
    },
  };
}

function assignmentPart(assignment: Assignment, api: CreateTarget['api']): Part {
  if (assignment.by === 'routing') {
    return { comment: "No group is sent, so Remedy's assignment rules choose one.", fields: { Assigned_Group: OMIT } };
  }
  if (assignment.by === 'group') {
    const { company, organization, name } = assignment.group;
    return {
      comment: 'The support group. Remedy needs all three parts.',
      fields: {
        Assigned_Support_Company: literal(company),
        Assigned_Support_Organization: literal(organization),
        Assigned_Group: literal(name),
      },
    };
  }
  const fields = { TemplateID: literal(assignment.id), Assigned_Group: OMIT } as const;
  return api === 'rest'
    ? {
        comment: 'The template. A field that is sent overrides its value there, as Impact and Urgency do.',
        fields: { ...fields, Service_Type: OMIT, Reported_Source: OMIT },
      }
    : {
        comment:
          'The template. The web service requires Service_Type and Reported_Source, so ours override its values.',
        fields,
      };
}

function ciPart(ci: CINaming): Part {
  const none = { HPD_CI: OMIT, HPD_CI_ReconID: OMIT } as const;
  if (ci === 'none') return { comment: 'No CI is related.', fields: none };
  if (ci === 'name') {
    return {
      comment: "The CI is the computer system that has the host's name.",
      fields: { CI_Name: '[host]', Lookup_Keyword: COMPUTER_CLASS, ...none },
    };
  }
  return {
    comment: "The CI is the computer system whose reconciliation ID is in the host's inventory field Tag.",
    fields: {
      HPD_CI: '[host]',
      HPD_CI_ReconID: '[inventory.tag]',
      HPD_CI_FormName: COMPUTER_CLASS,
      z1D_CI_FormName: 'AST:ComputerSystem',
    },
  };
}

const SERVICE_PART: Part = {
  comment: 'No service CI is related. To send one, remove these lines, and set remedy.serverCI and remedy.networkCI.',
  fields: { ServiceCI: OMIT, ServiceCI_ReconID: OMIT },
};

function quoted(text: string): string {
  return stringify(text, { lineWidth: 0, defaultStringType: 'QUOTE_SINGLE' }).trimEnd();
}
