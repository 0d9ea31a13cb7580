import type { ExpressionForm, FieldForm, FieldsForm, UpdateZabbixForm } from './form.js';

/** By number, because a site can rename its severities. */
const bySeverity = (belowWarning: string, warning: string, aboveWarning: string): FieldForm => ({
  pattern: '[nseverity]',
  conditions: [
    { matches: '[345]', value: aboveWarning },
    { equals: '2', value: warning },
  ],
  default: belowWarning,
});

const byNetworkGroup = (network: string, server: string): FieldForm => ({
  conditions: [{ pattern: '[host.inNetworkGroup]', equals: 'true', value: network }],
  default: server,
});

/** `label` and the value, or nothing where the value is empty. */
const labelled = (name: string, label: string, source: string): ExpressionForm => ({
  name,
  type: 'replaceFirst',
  source,
  pattern: '(?s).+',
  to: `${label}$0`,
});

const workNote = (summary: FieldForm, notes: FieldForm): FieldsForm => ({
  Action: 'MODIFY',
  Work_Info_Summary: summary,
  Work_Info_Notes: notes,
  Work_Info_Type: 'General Information',
  Work_Info_Source: 'Other',
  Work_Info_Locked: 'No',
  Work_Info_View_Access: 'Internal',
});

const byEnding = (recovered: string, stopped: string, correlated: string): FieldForm => ({
  conditions: [
    { pattern: '[problems.correlated]', equals: 'true', value: correlated },
    { pattern: '[problems.stopped]', equals: 'true', value: stopped },
  ],
  default: recovered,
});

const RECOVERED = byEnding(
  'Every Zabbix problem on this incident has recovered.',
  'Every Zabbix problem on this incident has recovered or is no longer monitored.',
  'Every Zabbix problem on this incident has ended. A correlation rule has closed at least one of them.',
);
const STANDING = 'Status: [Status][assignee][group].';
const DETAILS = `${STANDING}[link]`;
const CHANGED = 'Remedy incident [Incident_Number] has changed.';

/** What applies where the user's rules say nothing, in the same form as theirs. */
export const defaults = {
  create: {
    Assigned_Group: 'Control Center',
    First_Name: '',
    Last_Name: '',
    Impact: bySeverity('4-Minor/Localized', '3-Moderate/Limited', '2-Significant/Large'),
    Urgency: bySeverity('4-Low', '3-Medium', '2-High'),
    Reported_Source: 'Systems Management',
    Service_Type: 'Infrastructure Event',
    Status: 'New',
    Action: 'CREATE',
    Summary: '[subject]',
    Notes: '[message]',
    ServiceCI: byNetworkGroup('[remedy.networkCI]', '[remedy.serverCI]'),
    ServiceCI_ReconID: byNetworkGroup('[remedy.networkReconId]', '[remedy.serverReconId]'),
    HPD_CI: '[host]',
    HPD_CI_ReconID: '[inventory.tag]',
    Login_ID: '[sendto]',
    Customer_Company: '[remedy.company]',
    CSC_INC: '',
    Service_Class: '[inventory.serialno_b]',
  },
  update: workNote('[subject]', '[message]'),
  resolve: {
    Status: 'Resolved',
    Status_Reason: 'Automated Resolution Reported',
    Resolution: RECOVERED,
    ...workNote(byEnding('Recovered in Zabbix', 'Ended in Zabbix', 'Ended in Zabbix'), RECOVERED),
  },
  updateZabbix: {
    message: {
      expressions: [
        labelled('assignee', ', assignee: ', '[Assignee]'),
        labelled('group', ', group: ', '[Assigned_Group]'),
        labelled('link', ' ', '[url]'),
        labelled('editor', ' Last modified by: ', '[fields.Last Modified By]'),
      ],
      pattern: '[RL_STATUS]',
      conditions: [
        { equals: 'NEW', value: `Remedy incident [Incident_Number] was created. ${DETAILS}` },
        { equals: 'ATTACHED', value: `Attached to Remedy incident [Incident_Number]. ${DETAILS}` },
        { pattern: '[watched]', notEmpty: true, value: `${CHANGED} [watched]. ${STANDING}[editor]` },
      ],
      default: `${CHANGED} ${STANDING}`,
    },
    workNoteMessage: {
      expressions: [labelled('author', ' by ', '[note.author]'), labelled('text', '\n', '[note.text]')],
      default: 'Work note on [Incident_Number][author]: [note.summary][text]',
    },
    acknowledge: 'false',
    severity: '',
    close: 'false',
  },
} satisfies Record<'create' | 'update' | 'resolve', FieldsForm> & { updateZabbix: UpdateZabbixForm };
