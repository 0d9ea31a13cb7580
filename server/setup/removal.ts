import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { Config } from '../config/config.js';
import type { Sql } from '../database/database.js';
import { UserError } from '../util/errors.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { readMediaTypes } from '../zabbix/mediaTypes.js';
import { ALERTING_NAMES, findAlerting } from './alerting.js';
import type { Change } from './change.js';
import { findModule, moduleDir } from './module.js';
import { findTemplate, TEMPLATE } from './template.js';

/** Takes out of Zabbix all that `install` can put in. */
export async function removalChanges(
  config: Config,
  sql: Sql,
  api: ZabbixApi,
  frontendDir?: string,
): Promise<Change[]> {
  const { actionid, userid, usrgrpid } = await findAlerting(api);
  const { mediaType } = config.zabbix;
  const mediatypeid = (await readMediaTypes(sql)).find(({ name }) => name === mediaType)?.mediatypeid;
  const using = mediatypeid
    ? await api.call<Record<'actionid' | 'name', string>[]>('action.get', {
        output: ['name'],
        mediatypeids: [mediatypeid],
      })
    : [];
  const others = using.filter((action) => action.actionid !== actionid).map(({ name }) => `"${name}"`);
  if (others.length > 0)
    throw new UserError(`Your own actions use "${mediaType}": ${others.join(', ')}. Change or delete them first.`);

  const template = await findTemplate(api);
  const objects: [type: string, id: string | undefined, name: string][] = [
    ['action', actionid, `the action "${ALERTING_NAMES.action}"`],
    ['user', userid, `the user "${ALERTING_NAMES.user}"`],
    ['usergroup', usrgrpid, `the user group "${ALERTING_NAMES.userGroup}"`],
    ['mediatype', mediatypeid, `the media type "${mediaType}", with the users' Remedy media`],
    ['module', (await findModule(api))?.moduleid, "the frontend module's registration"],
    // A template that hosts use holds their history.
    ['template', template?.hosts.length === 0 ? template.templateid : undefined, `the template "${TEMPLATE}"`],
  ];
  const changes = objects.flatMap(([type, id, name]): Change[] => {
    return id ? [{ description: `Delete ${name}`, apply: () => api.call(`${type}.delete`, [id]) }] : [];
  });
  const dir = frontendDir && moduleDir(frontendDir);
  if (dir && existsSync(dir)) changes.push({ description: `Delete ${dir}`, apply: () => rm(dir, { recursive: true }) });
  return changes;
}
