import { SETTING_PARAMETERS, type SettingName } from '../core/settings.js';
import type { Sql } from '../database/database.js';
import { groupBy } from '../util/collections.js';
import { WEBHOOK } from './mediaTypeDefinition.js';

export interface MediaType {
  readonly mediatypeid: string;
  readonly name: string;
  readonly enabled: boolean;
  /** How many of Zabbix's alerters it can occupy; 0 is all. */
  readonly sessions: number;
  readonly parameters: Readonly<Record<string, string>>;
}

/** A patched Zabbix's own Remedy media type. */
export interface PatchedMediaType {
  readonly mediatypeid: string;
  readonly name: string;
  readonly settings: Readonly<Record<SettingName, string>>;
}

/** Our media type and any clones of it, known by their parameters. */
export async function readMediaTypes(sql: Sql): Promise<MediaType[]> {
  const rows = await sql.rows<{
    mediatypeid: string;
    name: string;
    status: number;
    maxsessions: number;
    parameter: string;
    value: string;
  }>(
    `SELECT t.mediatypeid, t.name, t.status, t.maxsessions, p.name AS parameter, p.value FROM media_type_param marker
     JOIN media_type t ON t.mediatypeid = marker.mediatypeid JOIN media_type_param p ON p.mediatypeid = t.mediatypeid
     WHERE marker.name = ? AND t.type = ${WEBHOOK}`,
    [SETTING_PARAMETERS.url],
  );
  const types = [...groupBy(rows, ({ mediatypeid }) => mediatypeid)].map(([mediatypeid, own]) => ({
    mediatypeid,
    name: own[0]?.name ?? '',
    enabled: own[0]?.status === 0,
    sessions: own[0]?.maxsessions ?? 0,
    parameters: Object.fromEntries(own.map(({ parameter, value }) => [parameter, value])),
  }));
  return types.filter(({ parameters }) => 'bridge_url' in parameters);
}

export async function readPatchedMediaType(sql: Sql): Promise<PatchedMediaType | undefined> {
  const [row] = await sql.rows<Record<SettingName | 'mediatypeid' | 'name', string>>(
    `SELECT mediatypeid, name, smtp_server AS url, username, passwd AS password, smtp_helo AS proxy,
       exec_path AS company, smtp_email AS "networkGroup"
     FROM media_type WHERE type = 101 ORDER BY status, mediatypeid LIMIT 1`,
  );
  if (!row) return undefined;
  const { mediatypeid, name, ...settings } = row;
  return { mediatypeid, name, settings };
}

/** The addresses in the parameter `bridge_url`, as the webhook reads them. */
export function bridgeUrlsIn(parameter: string): string[] {
  return parameter.split(/[\s,]+/).filter(Boolean);
}
