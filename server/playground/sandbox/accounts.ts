import { randomBytes } from 'node:crypto';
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

/** The statements that put the secrets in place. MariaDB runs them before it lets any client in. */
export async function accountsSql(secrets: Secrets, php: string): Promise<string> {
  const adminHash = await run(php, ['-r', 'echo password_hash(fgets(STDIN), PASSWORD_BCRYPT);'], {
    input: secrets.admin,
  });
  return `ALTER USER root@localhost IDENTIFIED BY '${secrets.databaseRoot}';
CREATE USER zabbix@localhost IDENTIFIED BY '${secrets.database}';
GRANT ALL ON zabbix.* TO zabbix@localhost;
UPDATE zabbix.users SET passwd = '${adminHash}' WHERE username = 'Admin';
INSERT INTO zabbix.token (tokenid, name, description, userid, creator_userid, created_at, token)
  SELECT 1, 'Sandbox', '', userid, userid, UNIX_TIMESTAMP(), SHA2('${secrets.token}', 512)
  FROM zabbix.users WHERE username = 'Admin';
`;
}
