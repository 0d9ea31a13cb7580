import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { makeCertificates } from '../support/certificates.js';
import { cli } from '../support/cli.js';
import { codeBlocks } from '../support/docs.js';
import { DATABASES } from '../support/sites.js';
import { told } from '../support/sync.js';
import { first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const RULES =
  'key: "[host]"\nroute: [{suppress: Lab, conditions: [{pattern: "[host]", equals: lab}]}]\nautoResolve: {after: 0s}';

const TLS_FLAGS = {
  mysql: (name: string, file: string) => [`--ssl-${name}=${file}`],
  postgresql: (name: string, file: string) => ['--ssl=on', `--ssl-${name}-file=${file}`],
};

for (const { database: engine, name: site } of DATABASES) {
  describe(`the database account, on ${site}`, () => {
    const kind = engine === 'postgresql' ? engine : 'mysql';
    const databaseArgs: string[] = [];
    let dir: string;
    before(async () => {
      dir = mkdtempSync(join(tmpdir(), 'tls-'));
      for (const [name, pem] of Object.entries(await makeCertificates('IP:127.0.0.1'))) {
        writeFileSync(join(dir, name), pem, { mode: 0o600 });
        databaseArgs.push(...TLS_FLAGS[kind](name, join(dir, name)));
      }
    });
    after(() => rmSync(dir, { recursive: true }));
    const world = useWorld({ ownSandbox: true, database: engine, upTo: 'zabbix', databaseArgs, rules: RULES });
    const database = () => world.zabbix.sandbox.databaseUrl.replace(/\/\/.*@/, '//remedy:${DB_PASSWORD}@');
    const env = { DB_PASSWORD: 'p@ss/w#rd%' };
    const run = async (zabbix: object, ...args: string[]) =>
      cli([...args, '--config', (await world.configure({ zabbix }, world.setup)).file], { env });

    it("does everything with exactly the manual's grants, over TLS, and with MySQL in utf8mb3", async () => {
      const { zabbix } = world;
      if (kind === 'mysql') {
        await zabbix.rows('ALTER DATABASE zabbix CHARACTER SET utf8mb3 COLLATE utf8mb3_bin');
        await zabbix.rows("CREATE USER 'remedy'@'%' IDENTIFIED BY ? REQUIRE SSL", [env.DB_PASSWORD]);
      } else await zabbix.rows('CREATE ROLE remedy LOGIN PASSWORD ?', [env.DB_PASSWORD]);
      const grants = codeBlocks('docs/database.md', 'sql')[kind === 'mysql' ? 0 : 1];
      for (const grant of grants.code.trim().split('\n')) await zabbix.rows(grant);
      const account = { database: database(), databaseTls: { ca: join(dir, 'ca') } };
      expect(await run(account, 'install', '--host-group', 'Linux servers', '--login-id', 'noc')).to.include({
        code: 0,
        stderr: '',
      });
      if (kind === 'mysql') {
        const collations = await zabbix.rows(
          "SELECT DISTINCT table_collation AS c FROM information_schema.tables WHERE table_name RLIKE '^(remedy_|ticket$)'",
        );
        expect(collations).to.deep.equal([{ c: 'utf8mb3_bin' }]);
      }
      await world.restartBridge({ zabbix: account, sync: { interval: '300ms' }, delivery: { keep: '1s' } }, env);

      world.remedy.trouble = first('create', { type: 'http', status: 503, body: `Busy 🔥\0${'!'.repeat(5000)}` });
      const trigger = await zabbix.trigger({ description: 'Fire' });
      const eventid = await trigger.raise();
      const incident = await world.incidentOf(eventid);
      await world.alert(eventid, { kind: 'update', subject: 'Fire 🔥' });
      await world.drained();
      expect(incident.notes[0].summary).to.equal('Fire 🔥');
      world.desk.edit(incident.number, { Assignee: 'On-call 🔥' });
      expect(await world.alert(await (await zabbix.trigger({ host: 'lab' })).raise())).to.include({
        response: 'success',
      });
      await trigger.recover();
      await waitFor('the resolution', () => incident.fields.Status === 'Resolved');
      // The resolution is news for Zabbix only once its delivery is recorded.
      await world.drained();
      await told(world);
      expect((await zabbix.updates(eventid)).map(({ message }) => message.includes('On-call'))).to.deep.equal([
        false,
        true,
        true,
      ]);
      expect((await world.ask({ request: 'media.tickets', assignee: 'on-call', search: 'fire' })).data).to.have.length(
        1,
      );
      expect(world.bridge.stderr).to.not.include('The database failed');
      expect(await run(account, 'check'))
        .to.include({ code: 0 })
        .and.have.property('stdout')
        .include('over TLS');
      await world.bridge.stop();
    });

    it("connects in each of Zabbix's TLS modes, and only as that allows (field case 53)", async () => {
      const ca = world.write('ca.pem', `${readFileSync(join(dir, 'ca'), 'utf8')}\0`);
      const outcome = async (host: string, databaseTls?: object) => {
        const { stdout } = await run({ database: database().replace('127.0.0.1', host), databaseTls }, 'check');
        return /^\w+ +Database .*/m.exec(stdout)![0];
      };
      expect(await outcome('127.0.0.1', { ca })).to.match(/^ok.*over TLS/);
      expect(await outcome('localhost', { ca })).to.match(/^FAILED.*(certificate|altnames)/);
      expect(await outcome('localhost', { ca, verifyName: false })).to.match(/^ok.*over TLS/);
      expect(await outcome('127.0.0.1', { verifyName: false })).to.match(/^FAILED.*certificate/);
      expect(await outcome('localhost', { verify: false })).to.match(/^ok.*over TLS/);
      expect(await outcome('127.0.0.1')).to.match(kind === 'mysql' ? /^FAILED.*Access denied/ : /^ok(?!.*TLS)/);
    });

    it('connects by socket, and is told which grant it lacks', async () => {
      const [table, account] = kind === 'mysql' ? ['zabbix.alerts', "'remedy'@'%'"] : ['public.alerts', 'remedy'];
      if (kind === 'mysql') await world.zabbix.rows(`ALTER USER ${account} REQUIRE NONE`);
      await world.zabbix.rows(`REVOKE UPDATE (status, error) ON ${table} FROM ${account}`);
      const bySocket = {
        database: database().replace(/:\d+\//, ':1/'),
        databaseSocket: world.zabbix.sandbox.databaseSocket,
      };
      expect((await run(bySocket, 'check')).stdout).to.match(
        new RegExp(`ok +Database.*\nFAILED +Grants .*: GRANT UPDATE \\(status, error\\) ON ${table}\n`),
      );
      await world.zabbix.rows(`GRANT UPDATE (status, error) ON ${table} TO ${account}`);
    });

    if (kind === 'postgresql') {
      it("works in Zabbix's DBSchema, and says when that is not set", async () => {
        const eventid = await (await world.zabbix.trigger({ description: 'Elsewhere' })).raise();
        await world.zabbix.rows('ALTER SCHEMA public RENAME TO "Monitoring"');
        const account = { database: database(), token: undefined };
        expect((await run(account, 'check')).stdout).to.match(/FAILED +Zabbix version .*zabbix.databaseSchema/);
        await world.restartBridge({ zabbix: { ...account, databaseSchema: 'Monitoring' } }, env);
        await world.alert(eventid, { subject: 'Elsewhere' });
        await waitFor('its incident', () =>
          world.desk.all().some(({ fields }) => fields.Summary!.includes('Elsewhere')),
        );
      });
    }
  });
}
