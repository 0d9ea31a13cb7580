import { SETTING_PARAMETERS } from '../core/settings.js';
import { packageText } from '../util/packageFiles.js';

export const WEBHOOK = 4;

/** What the webhook needs to know of an alert. */
export const ALERT_PARAMETERS: Readonly<Record<string, string>> = {
  alert_message: '{ALERT.MESSAGE}',
  alert_sendto: '{ALERT.SENDTO}',
  alert_subject: '{ALERT.SUBJECT}',
  event_id: '{EVENT.ID}',
  event_recovery_id: '{EVENT.RECOVERY.ID}',
  event_update_status: '{EVENT.UPDATE.STATUS}',
  event_value: '{EVENT.VALUE}',
};

/** In the order of the API's `recovery` numbers. */
export const MESSAGE_TEMPLATES = [
  {
    mode: 'PROBLEM',
    subject: '{HOST.NAME}: {EVENT.NAME}',
    message: [
      '{EVENT.NAME}',
      'Host: {HOST.NAME}',
      'Severity: {EVENT.SEVERITY}',
      'Since: {EVENT.DATE} {EVENT.TIME}',
      'Data: {EVENT.OPDATA}',
      'Zabbix event: {EVENT.ID}',
    ].join('\n'),
  },
  {
    mode: 'RECOVERY',
    subject: 'Recovered: {HOST.NAME}: {EVENT.NAME}',
    message: [
      'The problem ended on {EVENT.RECOVERY.DATE} {EVENT.RECOVERY.TIME}, after {EVENT.DURATION}.',
      'Zabbix event: {EVENT.ID}',
    ].join('\n'),
  },
  {
    mode: 'UPDATE',
    subject: 'Updated: {HOST.NAME}: {EVENT.NAME}',
    message: [
      '{USER.FULLNAME} {EVENT.UPDATE.ACTION} the problem on {EVENT.UPDATE.DATE} {EVENT.UPDATE.TIME}.',
      '{EVENT.UPDATE.MESSAGE}',
      'Zabbix event: {EVENT.ID}',
    ].join('\n'),
  },
] as const;

export const OPTIONS = {
  // Of Zabbix's three alerters, one always stays free for other media, even if a bridge hangs.
  sessions: 2,
  attempts: 3,
  attemptInterval: '10s',
  timeout: '10s',
  menuName: 'Remedy ticket {EVENT.TAGS.__zbx_remedy_incident}',
  menuUrl: '{EVENT.TAGS.__zbx_remedy_link}',
  description: [
    'Hands alerts to the zabbix-remedy bridge, which creates and updates Remedy incidents.',
    'bridge_url: one or more bridge addresses, separated by blanks. bridge_token: the value of listen.token.',
    "remedy_*: read by the bridge from the database. A key in the bridge's configuration file wins.",
    'In a user\'s media, "Send to" is the Remedy Login ID.',
  ].join('\n'),
} as const;

export function webhookScript(): string {
  return packageText('mediatype/webhook.js').trimEnd();
}

/** The media type as an import file. Every later Zabbix reads the 6.0 format. */
export function mediaTypeImport(): object {
  const parameters = {
    ...ALERT_PARAMETERS,
    bridge_token: '',
    bridge_url: 'http://127.0.0.1:10180',
    ...Object.fromEntries(Object.values(SETTING_PARAMETERS).map((name) => [name, ''])),
  };
  const mediaType = {
    name: 'Remedy Service',
    type: 'WEBHOOK',
    parameters: Object.entries(parameters).map(([name, value]) => ({ name, value })),
    max_sessions: String(OPTIONS.sessions),
    attempts: String(OPTIONS.attempts),
    attempt_interval: OPTIONS.attemptInterval,
    script: webhookScript(),
    timeout: OPTIONS.timeout,
    process_tags: 'YES',
    show_event_menu: 'YES',
    event_menu_url: OPTIONS.menuUrl,
    event_menu_name: OPTIONS.menuName,
    description: OPTIONS.description,
    message_templates: MESSAGE_TEMPLATES.map(({ mode, subject, message }) => {
      return { event_source: 'TRIGGERS', operation_mode: mode, subject, message };
    }),
  };
  return { zabbix_export: { version: '6.0', media_types: [mediaType] } };
}
