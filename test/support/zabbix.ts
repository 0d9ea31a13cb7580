import { Database } from '../../server/database/database.js';
import { serverFacts } from '../../server/database/server.js';
import { TrapperTrigger } from '../../server/playground/sandbox/monitored.js';
import { startSandbox, type Sandbox, type SandboxOptions } from '../../server/playground/sandbox/sandbox.js';
import { ZabbixApi } from '../../server/zabbix/api.js';
import { borrowSandbox } from './sandboxes.js';
import { ServerRows } from './serverRows.js';
import { waitFor } from './wait.js';

export const GROUP = 'Linux servers';
export const PASSWORD = 'Kw7-sandbox-only';

export interface ZabbixOptions extends SandboxOptions {
  /** Whether Zabbix's server runs. Without it, `ServerRows` writes the events, and there are no alerts. */
  server?: boolean;
  /** Servers of its own, Zabbix's among them: for a test that changes or restarts the database server or the frontend. */
  ownSandbox?: boolean;
}

/** A real Zabbix, with ways to put things into it. */
export class Zabbix {
  readonly api: ZabbixApi;
  readonly db: Database;
  /** For a Zabbix whose server does not run. */
  readonly serverRows: ServerRows;
  private count = 0;
  private readonly hosts = new Map<string, Promise<string>>();

  private constructor(readonly sandbox: Sandbox) {
    this.api = new ZabbixApi(sandbox.url, sandbox.token);
    this.db = new Database({ database: sandbox.rootDatabaseUrl });
    this.serverRows = new ServerRows(this.db);
  }

  static async start({ server, ownSandbox, ...options }: ZabbixOptions) {
    if (ownSandbox) return new Zabbix(await startSandbox({ lean: true, ...options }));
    const zabbix = new Zabbix(await borrowSandbox(options));
    if (server) await zabbix.sandbox.startServer();
    else zabbix.sandbox.send = (values) => zabbix.serverRows.receive(values);
    return zabbix;
  }

  async stop() {
    await Promise.all([this.api.close(), this.db.close()]);
    await this.sandbox.stop();
  }

  call(method: string, params: object): Promise<any> {
    return this.api.call(method, params);
  }

  /** Returns the new object's ID. */
  async create(object: string, params: object): Promise<string> {
    return (Object.values(await this.call(`${object}.create`, params))[0] as string[])[0];
  }

  rows(sql: string, values?: unknown[]): Promise<any[]> {
    return this.db.rows(sql, values);
  }

  async tables(): Promise<string[]> {
    const query = 'SELECT table_name AS name FROM information_schema.tables WHERE table_schema = ?';
    return (await this.rows(query, [(await serverFacts(this.db)).namespace])).map(({ name }) => name);
  }

  /** Copies the bridge's tables, and returns a way to put them back as they are now. */
  async backUp() {
    const own = (await this.tables()).filter((table) => /^(remedy_|ticket$)/.test(table));
    const copy = `copy${++this.count}_`;
    for (const table of own) await this.rows(`CREATE TABLE ${copy}${table} AS SELECT * FROM ${table} WHERE FALSE`);
    await this.db.exclusive(async (tx) => {
      for (const table of own) await tx.run(`INSERT INTO ${copy}${table} SELECT * FROM ${table}`);
    });
    return () =>
      this.db.exclusive(async (tx) => {
        for (const table of own) {
          // On PostgreSQL, whoever waits for a row that is deleted goes on without it.
          const butTheLock = table === 'remedy_state' ? "WHERE name <> 'lock'" : '';
          await tx.run(`DELETE FROM ${table} ${butTheLock}`);
          await tx.run(`INSERT INTO ${table} SELECT * FROM ${copy}${table} ${butTheLock}`);
        }
      });
  }

  async groupId(name: string): Promise<string> {
    const [group] = await this.call('hostgroup.get', { filter: { name } });
    return group?.groupid ?? this.create('hostgroup', { name });
  }

  host(host: string, { groups = [GROUP], ...properties }: any = {}) {
    const create = async () => {
      const groupids = [];
      for (const name of groups) groupids.push({ groupid: await this.groupId(name) });
      return this.create('host', { host, groups: groupids, ...properties });
    };
    if (!this.hosts.has(host)) this.hosts.set(host, create());
    return this.hosts.get(host)!;
  }

  /** A trigger of severity High, on a host of its own unless one is named. */
  async trigger({ host = `host-${++this.count}`, ...trigger }: any = {}) {
    const key = `item${++this.count}`;
    return TrapperTrigger.create(this.sandbox, this.api, {
      ...{ hostid: await this.host(host), host, key },
      trigger: { description: `Trouble with ${key}`, priority: 4, ...trigger },
    });
  }

  /** Many triggers on one host, each named `<host> #<n>.`; `send` gives them all, or some, a value. */
  async triggers(host: string, count: number, trigger: object = {}) {
    const hostid = await this.host(host);
    const keys = Array.from({ length: count }, (_, n) => `k${n}`);
    for (let at = 0; at < count; at += 200) {
      const part = keys.slice(at, at + 200);
      await this.call(
        'item.create',
        part.map((key) => ({ hostid, name: key, key_: key, type: 2, value_type: 4 })),
      );
      await this.call(
        'trigger.create',
        part.map((key) => ({
          description: `${host} #${key.slice(1)}.`,
          expression: `last(/${host}/${key})<>"OK"`,
          ...{ priority: 4, ...trigger },
        })),
      );
    }
    return {
      send: (value: string, which = keys.keys() as Iterable<number>) =>
        this.sandbox.send([...which].map((n) => ({ host, key: keys[n], value }))),
      problems: async (expected = count): Promise<string[]> => {
        const query = 'SELECT eventid FROM events WHERE source = 0 AND value = 1 AND name LIKE ? ORDER BY eventid';
        return waitFor(`${expected} problems`, async () => {
          const rows = await this.rows(query, [`${host} #%`]);
          return rows.length >= expected && rows.map(({ eventid }) => eventid);
        });
      },
    };
  }

  async mediaType(name = 'Remedy Service') {
    const [type] = await this.call('mediatype.get', { filter: { name }, selectMessageTemplates: 'extend' });
    return type;
  }

  async parameters(name?: string): Promise<Record<string, string>> {
    return Object.fromEntries((await this.mediaType(name)).parameters.map(({ name, value }: any) => [name, value]));
  }

  async setParameters(changes: Record<string, string>, name?: string) {
    const parameters = Object.entries({ ...(await this.parameters(name)), ...changes });
    await this.call('mediatype.update', {
      mediatypeid: (await this.mediaType(name)).mediatypeid,
      parameters: parameters.map(([name, value]) => ({ name, value })),
    });
  }

  /** `rights` has a permission for each host group's name. */
  async userGroup(rights: Record<string, number>, properties: object = {}) {
    const list = [];
    for (const [name, permission] of Object.entries(rights)) list.push({ id: await this.groupId(name), permission });
    const key = this.sandbox.version === '6.0' ? 'rights' : 'hostgroup_rights';
    return this.create('usergroup', { name: `group-${++this.count}`, [key]: list, ...properties });
  }

  /** An ordinary user who can read the usual host group, with a session. */
  async user({ media, groups, ...properties }: any = {}) {
    const username = `operator-${++this.count}`;
    const usrgrps = (groups ?? [await this.userGroup({ [GROUP]: 2 })]).map((usrgrpid: string) => ({ usrgrpid }));
    const medias = media ? [{ mediatypeid: (await this.mediaType()).mediatypeid, sendto: username, ...media }] : [];
    const userid = await this.create('user', {
      username,
      passwd: PASSWORD,
      roleid: '1',
      usrgrps,
      medias,
      ...properties,
    });
    const response = await fetch(`${this.sandbox.url}/api_jsonrpc.php`, {
      method: 'POST',
      headers: { 'content-type': 'application/json-rpc' },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'user.login', params: { username, password: PASSWORD } }),
    });
    const sid: string = ((await response.json()) as any).result;
    return { userid, username, sid, api: new ZabbixApi(this.sandbox.url, sid) };
  }

  alerts(eventid: string) {
    return this.rows('SELECT * FROM alerts WHERE eventid = ? ORDER BY alertid', [eventid]);
  }

  /** The event's alert number `at`, once Zabbix is done with it or `test` holds. */
  alert(eventid: string, test = (alert: any) => alert.status === 1 || alert.status === 2, at = 0) {
    return waitFor(`alert ${at} of event ${eventid}`, async () => {
      const alert = (await this.alerts(eventid))[at];
      return alert && test(alert) ? alert : undefined;
    });
  }

  /** The updates of a problem, oldest first. */
  updates(eventid: string) {
    return this.rows('SELECT * FROM acknowledges WHERE eventid = ? ORDER BY acknowledgeid', [eventid]);
  }
}
