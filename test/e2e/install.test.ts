import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ZabbixApi } from '../../server/zabbix/api.js';
import { startRelay } from '../support/relay.js';
import { SITES } from '../support/sites.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of SITES) {
  describe(`install and uninstall on ${site}`, () => {
    const world = useWorld({ version, database, upTo: 'zabbix' });
    const frontend = () => ['--frontend-dir', world.zabbix.sandbox.frontendDir];
    const all = () => [
      '--host-group',
      'Shop',
      '--login-id',
      'noc',
      '--min-severity',
      'average',
      '--template',
      ...frontend(),
    ];
    const state = async () => {
      const counts = [];
      for (const table of ['media_type', 'actions', 'users', 'usrgrp', 'module', 'hosts']) {
        counts.push((await world.zabbix.rows(`SELECT COUNT(*) AS count FROM ${table}`))[0].count);
      }
      const tables = (await world.zabbix.tables()).length;
      return { counts, tables, module: existsSync(join(frontend()[1], 'modules/remedy')) };
    };
    let pristine: Awaited<ReturnType<typeof state>>;
    before(async () => {
      await world.zabbix.groupId('Shop');
      await world.zabbix.host('till', { groups: ['Shop/Tills'] });
      await world.zabbix.host('elsewhere');
      pristine = await state();
    });

    it('changes nothing in a dry run, or after a mistake in the flags', async () => {
      expect(await world.install(...all(), '--dry-run')).to.match(
        /^Would: Create or migrate[^]*Would: Create the action[^]*Would: Enable/,
      );
      expect((await world.cli('install', '--host-group', 'Shpo', '--login-id', 'noc')).stderr).to.include(
        'Did you mean "Shop"?',
      );
      expect((await world.cli('install', '--frontend-dir', '/')).stderr).to.include('has no zabbix.php');
      expect((await world.cli('install', '--host-group', 'Shop')).code).to.equal(2);
      expect(await state()).to.deep.equal(pristine);
    });

    it('sends the chosen groups, with their subgroups, from the chosen severity on', async () => {
      await world.install(...all());
      await world.startBridge();
      const raise = async (trigger: object) => (await world.zabbix.trigger(trigger)).raise();
      const ignored = [
        await raise({ host: 'till', priority: 2 }),
        await raise({ host: 'elsewhere' }),
        await raise({ host: 'till', tags: [{ tag: 'service', value: 'zabbix-remedy' }] }),
      ];
      expect(
        (await world.incidentOf(await raise({ host: 'till', priority: 3, tags: [{ tag: 'service', value: 'shop' }] })))
          .fields.Login_ID,
      ).to.equal('noc');
      for (const eventid of ignored) expect(await world.zabbix.alerts(eventid)).to.be.empty;
      expect((await world.zabbix.parameters()).remedy_password).to.equal('');
    });

    it("keeps an administrator's edits when repeated", async () => {
      const { zabbix } = world;
      const { mediatypeid } = await zabbix.mediaType();
      const message_templates = [{ eventsource: '0', recovery: '0', subject: 'Mine', message: 'Mine' }];
      await zabbix.call('mediatype.update', { mediatypeid, maxattempts: 7, message_templates, script: 'return 1;' });
      await zabbix.setParameters({
        remedy_company: 'Edited',
        mine: 'kept',
        bridge_url: `http://127.0.0.2:1 ${world.setup.http}`,
      });
      const [{ actionid }] = await zabbix.call('action.get', { filter: { name: 'Send problems to Remedy' } });
      await zabbix.call('action.update', { actionid, esc_period: '5m' });
      const parameters = await zabbix.parameters();

      expect(await world.install(...all())).to.match(/^Update the media type "Remedy Service"\nDone/);
      expect(await zabbix.mediaType()).to.deep.include({ maxattempts: '7', message_templates });
      expect(await zabbix.parameters()).to.deep.equal(parameters);
      expect((await zabbix.call('action.get', { actionids: actionid }))[0].esc_period).to.equal('5m');
      expect(await world.install(...all())).to.match(/^There is nothing to change/);
    });

    it('is warned by check of a password that any Admin can read, as on 6.0 (field case 56)', async () => {
      await world.zabbix.setParameters({ remedy_password: 'hunter2' });
      const { stdout } = await world.cli('check');
      expect(/WARNING +Media type .*remedy_password/.test(stdout)).to.equal(version === '6.0');
      expect(stdout).to.not.include('hunter2');
    });

    it('removes what it set up, and the tickets only when told to', async () => {
      await world.bridge.stop();
      expect((await world.cli('uninstall', ...frontend())).stderr).to.equal('');
      expect({ ...(await state()), tables: pristine.tables }).to.deep.equal(pristine);
      expect(await world.zabbix.rows('SELECT 1 FROM ticket')).to.have.length(1);
      await world.cli('uninstall', '--purge');
      expect(await state()).to.deep.equal(pristine);
    });

    it('sends its token in the way that apiinfo.version calls for', async () => {
      const relay = await startRelay(world.zabbix.sandbox.url);
      const lastCall = async (claimed?: string) => {
        const answer = (result: unknown) => ({ status: 200, body: JSON.stringify({ result }) });
        // Zabbix 7.0 takes the header as 7.2 does, so it can stand behind that claim. 6.0 cannot.
        relay.intercept = ({ body }) =>
          (body.includes('apiinfo') ? claimed && answer(claimed) : claimed && version === '6.0' && answer([])) ||
          undefined;
        await new ZabbixApi(relay.origin, world.zabbix.sandbox.token).call('host.get', { limit: 1 });
        return relay.seen
          .splice(0)
          .map(({ body, headers }) => ['auth' in JSON.parse(body), 'authorization' in headers]);
      };
      try {
        expect(await lastCall()).to.deep.equal([
          [false, false],
          [true, false],
        ]);
        expect(await lastCall('7.2.0')).to.deep.equal([
          [false, false],
          [false, true],
        ]);
      } finally {
        relay.stop();
      }
    });
  });
}
