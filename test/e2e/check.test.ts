import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../server/config/config.js';
import { freePort } from '../../server/playground/sandbox/ports.js';
import { startSimulator } from '../../server/playground/simulator/simulator.js';
import { moduleChanges } from '../../server/setup/module.js';
import { ZabbixApi } from '../../server/zabbix/api.js';
import { makeCertificates } from '../support/certificates.js';
import { cli } from '../support/cli.js';
import { startRelay } from '../support/relay.js';
import { USUAL_DATABASE } from '../support/sites.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { BRIDGE_TOKEN, useWorld } from '../support/world.js';

describe('check', () => {
  const world = useWorld({ config: { remedy: { company: undefined } } });

  /** The findings by name, for the usual configuration with these changes. */
  async function check(changes: Record<string, any> = {}) {
    const findings = await world.check(await world.configure(changes, world.setup));
    const failed = findings.filter(({ status }) => status === 'failed');
    const stdout = JSON.stringify(findings);
    const line = (name: string) =>
      findings.filter((finding) => finding.name === name).map(({ status, detail }) => `${status}: ${detail}`)[0];
    return { line, stdout, failed: failed.map(({ name }) => name) };
  }

  it('passes a working set-up, names the source of each setting, and changes nothing', async () => {
    await world.install('--frontend-dir', world.zabbix.sandbox.frontendDir);
    await world.zabbix.setParameters({ remedy_company: 'Example Ltd' });
    const { number } = await world.incidentOf(await (await world.zabbix.trigger()).raise());
    const before = JSON.stringify(world.desk.all());
    const { line, failed } = await check();
    expect(failed).to.be.empty;
    expect(line('Settings')).to.include('password: file, proxy: not set, company: media type');
    expect(line('Marker search')).to.equal(`ok: It finds ${number} by the time of sending and our account.`);
    for (const name of ['Grants', 'Actions', 'Module', 'Bridge', 'Fields', 'Work notes'])
      expect(line(name)).to.match(/^ok/);
    expect(JSON.stringify(world.desk.all())).to.equal(before);
  });

  it('prints its findings, and exits with 1 only for a failure', async () => {
    const passed = await world.cli('check');
    expect(passed.code).to.equal(0);
    expect(passed.stdout).to.match(/^ok +Zabbix version +7\.0$/m);
    const { file } = await world.configure({ zabbix: { token: 'hunter2' } }, world.setup);
    const { code, stdout, stderr } = await cli(['check', '--json', '--config', file]);
    expect(JSON.parse(stdout).find(({ status }: any) => status === 'failed')).to.include({ name: 'Zabbix API' });
    expect([code, (stdout + stderr).includes('hunter2')]).to.deep.equal([1, false]);
  });

  it('says what is off without a token, and passes', async () => {
    const { line, failed } = await check({ zabbix: { token: undefined } });
    expect(failed).to.be.empty;
    expect(line('Zabbix API')).to.match(/^off: .*not written to problems/);
  });

  const mistakes: [string, () => object | Promise<object>, string][] = [
    ['Configuration', () => ({ remedy: { concurency: 1 } }), 'Did you mean "concurrency"'],
    [
      'Database',
      () => ({ zabbix: { database: world.zabbix.sandbox.databaseUrl.replace(/:\w+@/, ':hunter2@') } }),
      'Correct zabbix.database',
    ],
    ['Zabbix API', () => ({ zabbix: { token: 'hunter2' } }), 'Set zabbix.token'],
    ['Zabbix API', () => ({ zabbix: { url: world.remedy.origin } }), 'Set zabbix.url'],
    ['Media type', () => ({ listen: { token: 'hunter2' } }), 'is not listen.token'],
    ['Rules', () => ({ rules: world.write('bad.yaml', 'key: "[hots]"') }), 'bad.yaml:1'],
    ['Fields', () => ({ rules: world.write('bad.yaml', 'create: {Urgency: Critical}') }), 'Allowed: 1-Critical'],
    [
      'Remedy address',
      async () => ({ remedy: { url: `http://127.0.0.1:${await freePort()}/arsys/services/ARService?server=a` } }),
      'remedy.url is http',
    ],
    ['Remedy login', () => ({ remedy: { password: 'hunter2' } }), 'Remedy error 623'],
  ];
  for (const [name, changes, fix] of mistakes) {
    it(`fails at ${name} alone, with "${fix}"`, async () => {
      const { line, failed, stdout } = await check(await changes());
      expect(failed, stdout).to.deep.equal([name]);
      expect(line(name)).to.include(fix);
      expect(stdout).to.not.include('hunter2');
    });
  }

  it('warns of a failed delivery, a bridge that cannot use Remedy or is not running, and a wrong network group', async () => {
    world.remedy.trouble = every('create', { type: 'fault', number: 1291053, text: 'No such group' });
    await (await world.zabbix.trigger()).raise();
    await waitFor('the failure', async () => (await check()).line('Queue').includes('No such group'));
    await world.restartBridge({ remedy: { password: 'old' } });
    await waitFor('the warning', async () => /^warning: .*Restart it.*623/.test((await check()).line('Bridge')));
    await world.bridge.stop();
    const { line, failed } = await check({ remedy: { networkGroup: 'Linux server' } });
    expect(line('Bridge')).to.match(/^warning: Nothing answers/);
    expect(line('Network group')).to.match(/^warning: .*Did you mean "Linux servers"/);
    expect(failed).to.be.empty;
    await world.restartBridge();
  });

  it('fails for a module or a webhook that is not the one for this version and this Zabbix (field case 51)', async () => {
    const { frontendDir, url, token } = world.zabbix.sandbox;
    const olderZabbix = Object.assign(new ZabbixApi(url, token), { atLeast: async () => false });
    const [copy] = await moduleChanges(loadConfig(world.setup.file), olderZabbix, frontendDir);
    await copy.apply();
    await world.zabbix.setParameters({ event_value: '1' });
    const { line, failed } = await check();
    expect(failed).to.deep.equal(['Media type', 'Module']);
    expect(line('Module')).to.match(/installed for another version of Zabbix.*zabbix-remedy install/);
    expect(line('Media type')).to.include('event_value');

    // From 7.2 on, Zabbix's packages have the frontend one folder further down (field case 52).
    const share = join(world.zabbix.sandbox.dir, 'share');
    mkdirSync(share);
    symlinkSync(frontendDir, join(share, 'ui'));
    await world.install('--frontend-dir', share);
    expect((await check()).failed).to.be.empty;
  });

  it('takes the address of any page, with credentials for the web server (field case 55)', async () => {
    const relay = await startRelay(world.zabbix.sandbox.url);
    const login = `Basic ${Buffer.from('web:hunter2#').toString('base64')}`;
    let claimed: string | undefined;
    relay.intercept = ({ headers, body }) => {
      if (headers.authorization !== login) return { status: 401, body: '' };
      return claimed && body.includes('apiinfo') ? { status: 200, body: `{"result": "${claimed}"}` } : undefined;
    };
    const url = `${relay.origin.replace('//', '//web:hunter2%23@')}/index.php?request=zabbix.php%3Faction%3Da/b#top`;
    try {
      const { failed, stdout } = await check({ zabbix: { url } });
      expect(failed).to.be.empty;
      expect(stdout).to.not.include('hunter2');
      expect((await check({ zabbix: { url: relay.origin } })).line('Zabbix API')).to.match(/401.*user:password@/);
      claimed = '7.2.0';
      const conflict = await check({ zabbix: { url } });
      expect(conflict.line('Zabbix API')).to.match(/^failed.*exempt api_jsonrpc.php/);
      expect(conflict.stdout).to.not.include('hunter2');
    } finally {
      relay.stop();
    }
  });

  it('cannot compare a token from a vault, warns of loopback in a cluster, and fails on a replica (field case 56)', async () => {
    const { zabbix } = world;
    await zabbix.call('usermacro.createglobal', { macro: '{$BRIDGE}', type: 2, value: 'secret/zabbix:token' });
    await zabbix.setParameters({ bridge_token: '{$BRIDGE}' });
    const vault = await check();
    expect(vault.failed).to.be.empty;
    expect(vault.line('Media type')).to.match(/^warning: .*cannot be compared/);
    await zabbix.setParameters({ bridge_token: BRIDGE_TOKEN });

    await zabbix.rows("INSERT INTO ha_node (ha_nodeid, name, status) VALUES ('second', 'second', 1)");
    expect((await check()).line('Media type')).to.match(/^warning: .*cluster.*listen.urls/);
    await zabbix.rows("DELETE FROM ha_node WHERE name = 'second'");

    await world.bridge.stop();
    const readOnly = (on: boolean) =>
      zabbix.rows(
        USUAL_DATABASE === 'postgresql'
          ? `ALTER ROLE zabbix SET default_transaction_read_only = ${on}`
          : `SET GLOBAL read_only = ${on}`,
      );
    await readOnly(true);
    const replica = await check().finally(() => readOnly(false));
    expect(replica.line('Grants')).to.match(/^failed: The database is read-only/);
    await world.restartBridge();
  });

  it('tells an untrusted certificate from a wrong address', async () => {
    const { ca, ...tls } = await makeCertificates();
    const secure = await startSimulator({ tls });
    try {
      const untrusted = await check({ remedy: { url: secure.url } });
      expect([untrusted.failed, untrusted.line('Remedy address')]).to.deep.equal([
        ['Remedy TLS'],
        `ok: ${secure.origin}`,
      ]);
      expect((await check({ remedy: { url: secure.url, ca: world.write('ca.pem', ca) } })).line('Remedy TLS')).to.match(
        /^ok/,
      );
    } finally {
      await secure.stop();
    }
  });

  it('finds a marker search that is refused, or that silently finds nothing', async () => {
    for (const [number, text] of [
      [1587, 'Remedy error 1587'],
      [302, 'does not find'],
    ] as const) {
      world.remedy.trouble = every('list', { type: 'fault', number, text: 'No' });
      expect((await check()).line('Marker search'))
        .to.match(/^failed/)
        .and.include(text);
    }
  });

  it('finds an action without its recovery or update operation, one whose recipient lacks rights, and the lack of any', async () => {
    const [{ actionid }] = await world.zabbix.call('action.get', { filter: { name: 'Send problems to Remedy' } });
    await world.zabbix.call('action.update', {
      actionid,
      recovery_operations: [{ operationtype: 11, opmessage: {} }],
      update_operations: [],
    });
    expect((await check()).line('Actions'))
      .to.match(/^failed: .* has no update operation/)
      .and.not.include('no recovery');
    await world.zabbix.call('action.update', { actionid, recovery_operations: [] });
    expect((await check()).line('Actions')).to.include('has no recovery operation');
    const conditions = [{ conditiontype: 0, value: await world.zabbix.groupId('Added later') }];
    await world.zabbix.call('action.update', { actionid, filter: { evaltype: 0, conditions } });
    expect((await check()).line('Actions')).to.include('can read the host group "Added later"');
    await world.zabbix.call('action.update', { actionid, status: 1 });
    expect((await check()).line('Actions')).to.include('No enabled trigger action');
  });
});
