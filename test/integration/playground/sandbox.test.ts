import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { expect } from 'chai';
import { Database } from '../../../server/database/database.js';
import { availableVersions, startSandbox, type Sandbox } from '../../../server/playground/sandbox/sandbox.js';
import { releaseWith } from '../../../server/playground/sandbox/system.js';
import { UserError } from '../../../server/util/errors.js';
import { NEWEST_PATCH, SITES } from '../../support/sites.js';
import { waitFor } from '../../support/wait.js';

/** Time for the downloads of a first run. */
const COLD_START_MS = 600_000;

async function api(sandbox: Sandbox, method: string, params: object): Promise<any> {
  const response = await fetch(`${sandbox.url}/api_jsonrpc.php`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params, auth: sandbox.token }),
  });
  const { result, error } = (await response.json()) as any;
  if (error) throw new Error(`${method}: ${error.data}`);
  return result;
}

/** Processes and their descriptors come and go while they are being listed. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function descriptorsOf(pid: string): string[] {
  const descriptors = unlessGone(() => readdirSync(`/proc/${pid}/fd`)) ?? [];
  return descriptors.map((fd) => unlessGone(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) ?? '');
}

/** Every server and worker writes to a log in the sandbox's folder. */
function processesIn(dir: string): string[] {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.filter((pid) => descriptorsOf(pid).some((target) => target.startsWith(dir)));
}

/** Local addresses of listening TCP sockets, in the kernel's hexadecimal form. */
function listenersOf(pids: string[]): string[] {
  const held = new Set(pids.flatMap(descriptorsOf));
  return ['tcp', 'tcp6']
    .flatMap((table) => unlessGone(() => readFileSync(`/proc/net/${table}`, 'utf8').split('\n')) ?? [])
    .map((line) => line.trim().split(/\s+/))
    .filter((columns) => columns[3] === '0A' && held.has(`socket:[${columns[9]}]`))
    .map((columns) => columns[1]!.split(':')[0]!);
}

describe('sandbox', () => {
  for (const { version, database, name } of SITES.filter((site) => availableVersions().includes(site.version))) {
    describe(`of ${name}`, () => {
      let sandbox: Sandbox;

      before(async function () {
        this.timeout(COLD_START_MS);
        sandbox = await startSandbox({ version, database, newestPatch: NEWEST_PATCH });
      });
      after(() => sandbox?.stop());

      it('runs that version', async () => {
        const { mandatory } = await firstRow('SELECT mandatory FROM dbversion');
        expect(mandatory).to.equal(Number(version) * 1_000_000);
      });

      it('raises a problem from a trapper value, and delivers each value once', async () => {
        const { groupids } = await api(sandbox, 'hostgroup.create', { name: 'Shop' });
        const { hostids } = await api(sandbox, 'host.create', { host: 'web', groups: [{ groupid: groupids[0] }] });
        const item = { hostid: hostids[0], name: 'Load', key_: 'load', type: 2, value_type: 3 };
        const { itemids } = await api(sandbox, 'item.create', item);
        await api(sandbox, 'trigger.create', { description: 'High load', expression: 'last(/web/load)>2' });

        await sandbox.send(['1', '2', '3'].map((value) => ({ host: 'web', key: 'load', value })));

        const problem = await waitFor('the problem', async () => (await api(sandbox, 'problem.get', {}))[0]);
        expect(problem.name).to.equal('High load');
        const history = await api(sandbox, 'history.get', { itemids });
        expect(history.map((row: any) => row.value)).to.have.members(['1', '2', '3']);
      });

      it('listens on loopback only', () => {
        expect(listenersOf(processesIn(sandbox.dir))).to.deep.equal(['0100007F', '0100007F', '0100007F']);
      });

      it('has no database account without a password', async () => {
        for (const url of [sandbox.databaseUrl, sandbox.rootDatabaseUrl]) {
          const refusal = await firstRow('SELECT 1', url.replace(/:\w+@/, '@')).catch(String);
          expect(refusal).to.include('Cannot connect');
        }
      });

      it('keeps its address and data when the database restarts', async () => {
        const before = await firstRow('SELECT COUNT(*) AS hosts FROM hosts');
        await sandbox.restartDatabase();
        expect(await firstRow('SELECT COUNT(*) AS hosts FROM hosts')).to.deep.equal(before);
      });

      it('leaves no process and no folder', async () => {
        expect(processesIn(sandbox.dir)).to.have.length.above(10);
        await sandbox.stop();
        expect(processesIn(sandbox.dir)).to.deep.equal([]);
        expect(existsSync(sandbox.dir)).to.equal(false);
      });

      async function firstRow(sql: string, url = sandbox.rootDatabaseUrl): Promise<any> {
        const connection = new Database({ database: url });
        return (await connection.rows(sql).finally(() => connection.close()))[0];
      }
    });
  }

  it('says what it needs on another system', () => {
    const fedora = 'PRETTY_NAME="Fedora Linux 42"\nID=fedora\n';
    expect(() => releaseWith('7.0', fedora)).to.throw(UserError, /on Fedora Linux 42\..*needs Debian 12 .* Debian 13/);
  });

  it('offers only Zabbix 7.0 on Debian 13', () => {
    const debian = 'PRETTY_NAME="Debian 13"\nID=debian\nVERSION_CODENAME=trixie\n';
    expect(releaseWith('7.0', debian).codename).to.equal('trixie');
    expect(() => releaseWith('6.0', debian)).to.throw(UserError, 'cannot run Zabbix 6.0 on Debian 13');
  });
});
