import { createHash } from 'node:crypto';
import type { Sql } from '../database/database.js';
import { ids } from '../database/values.js';
import { parseDuration } from '../util/duration.js';
import { Role } from './roles.js';

export interface User {
  readonly userid: string;
  readonly username: string;
  readonly superAdmin: boolean;
}

export interface RemedyMedia {
  /** The Login ID. */
  readonly sendto: string;
  readonly enabled: boolean;
  /** A bit for each severity. */
  readonly severities: number;
}

/** Somebody who has shown a session ID or an API token. */
export interface Caller extends User {
  readonly role: Role;
}

interface Login {
  readonly userid: string;
  /** For a session: when it was last used. */
  readonly lastUsed?: number;
}

export const SUPER_ADMIN = 3;
const NO_FRONTEND = 3;
const UNKNOWN = 'The sid is neither an active Zabbix session nor an enabled API token.';

/**
 * The user behind a session ID or an API token, or why there is none. The role's API rules must allow `method`, unless it
 * is a session that is good for the frontend: that shows problems to roles without API access too.
 */
export async function authenticate(sql: Sql, sid: string, method: string): Promise<Caller | string> {
  const now = Math.floor(sql.now() / 1000);
  const login = /^[0-9a-f]+$/.test(sid) ? await findLogin(sql, sid, now) : UNKNOWN;
  return typeof login === 'string' ? login : callerOf(sql, login, method, now);
}

/** The user who has left something in Zabbix's frontend, if they are still allowed in. */
export function frontendUser(sql: Sql, userid: string, method: string): Promise<Caller | string> {
  const now = Math.floor(sql.now() / 1000);
  return callerOf(sql, { userid, lastUsed: now }, method, now);
}

async function callerOf(sql: Sql, login: Login, method: string, now: number): Promise<Caller | string> {
  const { userid, lastUsed } = login;
  const rows = await sql.rows<
    Record<'username' | 'roleid' | 'autologout', string> & Record<'type' | 'users_status' | 'gui_access', number>
  >(
    `SELECT u.username, u.roleid, u.autologout, r.type, g.users_status, g.gui_access
     FROM users u JOIN role r ON r.roleid = u.roleid
     LEFT JOIN users_groups ug ON ug.userid = u.userid LEFT JOIN usrgrp g ON g.usrgrpid = ug.usrgrpid WHERE u.userid = ?`,
    ids([userid]),
  );
  const [user] = rows;
  if (!user || rows.some((group) => group.users_status === 1)) return 'The user of this sid is disabled in Zabbix.';
  const idleSeconds = parseDuration(user.autologout) / 1000;
  if (lastUsed !== undefined && idleSeconds > 0 && lastUsed + idleSeconds <= now) {
    return 'The session given as sid has expired. Log in to Zabbix again.';
  }

  const role = await Role.read(sql, user.roleid);
  const apiOnly = lastUsed === undefined || rows.some((group) => group.gui_access === NO_FRONTEND);
  if (apiOnly && !role.allowsMethod(method)) return `The user role of this sid may not call ${method} in Zabbix's API.`;
  return { userid, username: user.username, superAdmin: user.type === SUPER_ADMIN, role };
}

async function findLogin(sql: Sql, sid: string, now: number): Promise<Login | string> {
  const [session] = await sql.rows<{ userid: string; lastaccess: number }>(
    'SELECT userid, lastaccess FROM sessions WHERE sessionid = ? AND status = 0',
    [sid],
  );
  if (session) return { userid: session.userid, lastUsed: session.lastaccess };
  const [token] = await sql.rows<{ userid: string; expires_at: number; auth_scheme?: number }>(
    'SELECT * FROM token WHERE token = ? AND status = 0',
    [createHash('sha512').update(sid).digest('hex')],
  );
  // From Zabbix 8.0 on, a mobile device's token has a scheme of its own, and is no good by itself.
  if (!token || token.auth_scheme) return UNKNOWN;
  return token.expires_at && token.expires_at < now
    ? 'The API token given as sid has expired.'
    : { userid: token.userid };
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

/** For commands, whose user has the database's password anyway. */
export const SEES_ALL: User = { userid: '0', username: '', superAdmin: true };
