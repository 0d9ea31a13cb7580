import { packageText } from '../util/packageFiles.js';
import type { ZabbixApi } from '../zabbix/api.js';
import type { Change } from './change.js';

export const TEMPLATE = 'Remedy bridge by HTTP';

/** The monitoring template, and the hosts that use it. */
export async function findTemplate(api: ZabbixApi): Promise<{ templateid: string; hosts: unknown[] } | undefined> {
  const asked = { output: ['templateid'], filter: { host: TEMPLATE }, selectHosts: ['hostid'] };
  return (await api.call<{ templateid: string; hosts: unknown[] }[]>('template.get', asked))[0];
}

export async function templateChanges(api: ZabbixApi): Promise<Change[]> {
  if (await findTemplate(api)) return [];
  const parts = [(await api.atLeast(6, 2)) ? 'template_groups' : 'groups', 'templates', 'items', 'triggers'];
  const rules = Object.fromEntries(parts.map((part) => [part, { createMissing: true }]));
  const source = packageText('mediatype/monitoring-template.yaml');
  return [
    {
      description: `Import the template "${TEMPLATE}"`,
      apply: () => api.call('configuration.import', { format: 'yaml', source, rules }),
    },
  ];
}
