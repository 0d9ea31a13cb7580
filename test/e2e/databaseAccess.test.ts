import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { makeCertificates } from '../support/certificates.js';
import { cli } from '../support/cli.js';
import { codeBlocks } from '../support/docs.js';
import { MYSQL_KIND } from '../support/sites.js';
import { told } from '../support/sync.js';
import { first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const RULES =
  'key: "[host]"\nroute: [{suppress: Lab, conditions: [{pattern: "[host]", equals: lab}]}]\nautoResolve: {after: 0s}';

describe('the database account', () => {
  const databaseArgs: string[] = [];
  let dir: string;
  before(async () => {
    dir = mkdtempSync(join(tmpdir(), 'tls-'));
    for (const [name, pem] of Object.entries(await makeCertificates())) {
      writeFileSync(join(dir, name), pem);
      databaseArgs.push(`--ssl-${name}=${join(dir, name)}`);
    }
  });
  after(() => rmSync(dir, { recursive: true }));
  const world = useWorld({ database: MYSQL_KIND, upTo: 'zabbix', databaseArgs, rules: RULES });
  const database = () => world.zabbix.sandbox.databaseUrl.replace(/\/\/.*@/, '//remedy:${DB_PASSWORD}@');
  const env = { DB_PASSWORD: 'p@ss/w#rd%' };
  const run = async (zabbix: object, ...args: string[]) =>
    cli([...args, '--config', (await world.configure({ zabbix }, world.setup)).file], { env });

  it("does everything with exactly the manual's grants, over TLS, in a utf8mb3 database", async () => {
    const { zabbix } = world;
    await zabbix.rows('ALTER DATABASE zabbix CHARACTER SET utf8mb3 COLLATE utf8mb3_bin');
    await zabbix.rows("CREATE USER 'remedy'@'%' IDENTIFIED BY ? REQUIRE SSL", [env.DB_PASSWORD]);
    for (const grant of codeBlocks('docs/installation.md', 'sql')[0].code.trim().split('\n')) await zabbix.rows(grant);
    const account = { database: database(), databaseTls: { ca: join(dir, 'ca') } };
    expect(await run(account, 'install', '--host-group', 'Linux servers', '--login-id', 'noc')).to.include({
      code: 0,
      stderr: '',
    });
    const collations = await zabbix.rows(
      "SELECT DISTINCT table_collation AS c FROM information_schema.tables WHERE table_name RLIKE '^(remedy_|ticket$)'",
    );
    expect(collations).to.deep.equal([{ c: 'utf8mb3_bin' }]);
    await world.restartBridge({ zabbix: account, sync: { interval: '300ms' }, delivery: { keep: '1s' } }, env);

    world.remedy.trouble = first('create', { type: 'http', status: 503, body: 'Busy 🔥' });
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
    await told(world);
    await world.drained();
    expect((await zabbix.updates(eventid)).map(({ message }) => message.includes('On-call'))).to.deep.equal([
      false,
      true,
      true,
    ]);
    expect((await world.ask({ request: 'media.tickets', assignee: 'on-call', search: 'fire' })).data).to.have.length(1);
    expect(world.bridge.stderr).to.not.include('The database failed');
    expect(await run(account, 'check'))
      .to.include({ code: 0 })
      .and.have.property('stdout')
      .include('over TLS');
    await world.bridge.stop();
  });

  it('is refused without TLS, and with a certificate that it cannot verify', async () => {
    expect((await run({ database: database() }, 'check')).stdout).to.match(/FAILED +Database .*Access denied/);
    expect((await run({ database: database(), databaseTls: {} }, 'check')).stdout).to.match(
      /FAILED +Database .*certificate/,
    );
  });

  it('connects by socket, and is told which grant it lacks', async () => {
    await world.zabbix.rows("ALTER USER 'remedy'@'%' REQUIRE NONE");
    await world.zabbix.rows("REVOKE UPDATE (status, error) ON zabbix.alerts FROM 'remedy'@'%'");
    const bySocket = {
      database: database().replace(/:\d+\//, ':1/'),
      databaseSocket: world.zabbix.sandbox.databaseSocket,
    };
    expect((await run(bySocket, 'check')).stdout).to.match(
      /ok +Database.*\nFAILED +Grants .*: GRANT UPDATE \(status, error\) ON zabbix.alerts\n/,
    );
  });
});
