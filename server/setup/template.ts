import { parse } from 'yaml';
import { packageText } from '../util/packageFiles.js';
import type { ZabbixApi } from '../zabbix/api.js';
import type { Change } from './change.js';

export const TEMPLATE = 'Remedy bridge by HTTP';

/** The monitoring template, and the hosts that use it. */
export async function findTemplate(api: ZabbixApi): Promise<{ templateid: string; hosts: unknown[] } | undefined> {
  const asked = { output: ['templateid'], filter: { host: TEMPLATE }, selectHosts: ['hostid'] };
  return (await api.call<{ templateid: string; hosts: unknown[] }[]>('template.get', asked))[0];
}

/** Adds what is missing of it. What exists is the administrator's. */
export async function templateChanges(api: ZabbixApi): Promise<Change[]> {
  const source = packageText('mediatype/monitoring-template.yaml');
  const existing = await findTemplate(api);
  if (existing && (await hasAllItems(api, existing.templateid, source))) return [];
  const groups = (await api.atLeast(6, 2)) ? 'template_groups' : 'groups';
  const parts = [groups, 'templates', 'items', 'triggers', 'graphs', 'templateDashboards'];
  const rules = Object.fromEntries(parts.map((part) => [part, { createMissing: true }]));
  return [
    {
      description: existing ? `Add what is new to the template "${TEMPLATE}"` : `Import the template "${TEMPLATE}"`,
      apply: async () => {
        if (existing) await addMacros(api, existing.templateid, source);
        return api.call('configuration.import', { format: 'yaml', source, rules });
      },
    },
  ];
}

interface Shipped {
  items: { key: string }[];
  macros: { macro: string }[];
}

function shipped(source: string): Shipped {
  return (parse(source) as { zabbix_export: { templates: [Shipped] } }).zabbix_export.templates[0];
}

async function hasAllItems(api: ZabbixApi, templateid: string, source: string): Promise<boolean> {
  const items = await api.call<{ key_: string }[]>('item.get', { output: ['key_'], hostids: templateid });
  return shipped(source).items.every(({ key }) => items.some(({ key_ }) => key_ === key));
}

/** An import adds macros only by putting all of them back as they are shipped. */
async function addMacros(api: ZabbixApi, hostid: string, source: string): Promise<void> {
  const present = await api.call<{ macro: string }[]>('usermacro.get', { output: ['macro'], hostids: hostid });
  const missing = shipped(source).macros.filter(({ macro }) => !present.some((own) => own.macro === macro));
  if (missing.length > 0)
    await api.call(
      'usermacro.create',
      missing.map((macro) => ({ ...macro, hostid })),
    );
}
