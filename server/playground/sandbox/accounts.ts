import { createHash, randomBytes } from 'node:crypto';
import { run } from './processes.js';

/** Every local user can reach loopback, and a Zabbix administrator can run commands, so no secret is a default. */
export interface Secrets {
  readonly databaseRoot: string;
  readonly database: string;
  readonly admin: string;
  readonly token: string;
}

export function newSecrets(): Secrets {
  const hex = (bytes: number): string => randomBytes(bytes).toString('hex');
  return { databaseRoot: hex(16), database: hex(16), admin: hex(6), token: hex(32) };
}

/** The statements that give Zabbix's Admin a password and an API token. */
export async function accountsSql(secrets: Secrets, php: string): Promise<string> {
  const adminHash = await run(php, ['-r', 'echo password_hash(fgets(STDIN), PASSWORD_BCRYPT);'], {
    input: secrets.admin,
  });
  const tokenHash = createHash('sha512').update(secrets.token).digest('hex');
  return `UPDATE users SET passwd = '${adminHash}' WHERE username = 'Admin';
INSERT INTO token (tokenid, name, description, userid, creator_userid, created_at, token)
  SELECT 1, 'Sandbox', '', userid, userid, ${Math.floor(Date.now() / 1000)}, '${tokenHash}' FROM users WHERE username = 'Admin';
`;
}
