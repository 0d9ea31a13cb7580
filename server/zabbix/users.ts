import { createHash } from 'node:crypto';
import type { Sql } from '../database/database.js';
import { ids } from '../database/values.js';
import { parseDuration } from '../util/duration.js';

export interface User {
  readonly userid: string;
  readonly username: string;
  readonly roleid: string;
  readonly superAdmin: boolean;
}

export interface RemedyMedia {
  /** The Login ID. */
  readonly sendto: string;
  readonly enabled: boolean;
  /** A bit for each severity. */
  readonly severities: number;
}

export const SUPER_ADMIN = 3;
const UPDATE_ACTIONS = ['add_problem_comments', 'acknowledge_problems', 'change_severity', 'close_problems'];

/** The user behind a session ID or an API token, or why there is none. */
export async function authenticate(sql: Sql, sid: string): Promise<User | string> {
  const unknown = 'The sid is neither an active Zabbix session nor an enabled API token.';
  if (!/^[0-9a-f]+$/.test(sid)) return unknown;
  const [login] = await sql.rows<{ userid: string; lastaccess: number | null; expires: number | null }>(
    `SELECT userid, lastaccess, NULL AS expires FROM sessions WHERE sessionid = ? AND status = 0
     UNION ALL SELECT userid, NULL, expires_at FROM token WHERE token = ? AND status = 0`,
    [sid, createHash('sha512').update(sid).digest('hex')],
  );
  if (!login) return unknown;
  const [user] = await sql.rows<{ username: string; roleid: string; autologout: string; type: number; off: string }>(
    `SELECT u.username, u.roleid, u.autologout, r.type,
       (SELECT COUNT(*) FROM users_groups ug JOIN usrgrp g ON g.usrgrpid = ug.usrgrpid
        WHERE ug.userid = u.userid AND g.users_status = 1) AS off
     FROM users u JOIN role r ON r.roleid = u.roleid WHERE u.userid = ?`,
    ids([login.userid]),
  );
  if (!user || Number(user.off) > 0) return 'The user of this sid is disabled in Zabbix.';

  const now = Math.floor(sql.now() / 1000);
  if (login.expires && login.expires < now) return 'The API token given as sid has expired.';
  const idleSeconds = parseDuration(user.autologout) / 1000;
  if (login.lastaccess !== null && idleSeconds > 0 && login.lastaccess + idleSeconds <= now) {
    return 'The session given as sid has expired. Log in to Zabbix again.';
  }
  return { userid: login.userid, username: user.username, roleid: user.roleid, superAdmin: user.type === SUPER_ADMIN };
}

export async function mayUpdateProblems(sql: Sql, user: User): Promise<boolean> {
  const rows = await sql.rows<{ name: string; value_int: number }>(
    "SELECT name, value_int FROM role_rule WHERE roleid = ? AND name LIKE 'actions.%'",
    ids([user.roleid]),
  );
  const rules = new Map(rows.map(({ name, value_int }) => [name.slice('actions.'.length), value_int === 1]));
  return UPDATE_ACTIONS.some((action) => rules.get(action) ?? rules.get('default_access') ?? true);
}

export async function remedyMediaOf(sql: Sql, user: User, mediatypeids: readonly string[]): Promise<RemedyMedia[]> {
  const rows = await sql.rows<{
    mediatypeid: string;
    sendto: string;
    active: number;
    severity: number;
    status: number;
  }>(
    `SELECT m.mediatypeid, m.sendto, m.active, m.severity, t.status FROM media m
     JOIN media_type t ON t.mediatypeid = m.mediatypeid WHERE m.userid = ? ORDER BY m.mediaid`,
    ids([user.userid]),
  );
  // In both columns, 0 means enabled.
  return rows
    .filter(({ mediatypeid }) => mediatypeids.includes(mediatypeid))
    .map(({ sendto, active, severity, status }) => ({ sendto, enabled: !active && !status, severities: severity }));
}
