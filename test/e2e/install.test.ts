import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { install as runInstall, type InstallOptions } from '../../server/cli/install.js';
import { loadConfig } from '../../server/config/config.js';
import { ZabbixApi } from '../../server/zabbix/api.js';
import { printedBy } from '../support/printed.js';
import { startRelay } from '../support/relay.js';
import { SITES } from '../support/sites.js';
import { useWorld } from '../support/world.js';

const ACTION = 'Send problems to Remedy';
const MAIL = {
  mediatypeid: '1',
  sendto: ['a@example.com', 'b@example.com'],
  active: 1,
  severity: 48,
  period: '1-5,09:00-17:00',
};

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
    /** The command without a process of its own, which saves a second. */
    const install = (options: InstallOptions) => printedBy(() => runInstall(loadConfig(world.setup.file), options));
    /** Leaves the user and its media as a login through LDAP would. */
    const markProvisioned = async (userid: string) => {
      const { zabbix } = world;
      await zabbix.rows("INSERT INTO userdirectory (userdirectoryid, name, description) VALUES (1, 'Directory', '')");
      await zabbix.rows(
        'INSERT INTO userdirectory_media (userdirectory_mediaid, userdirectoryid, mediatypeid) VALUES (1, 1, 1)',
      );
      await zabbix.rows('UPDATE users SET userdirectoryid = 1 WHERE userid = ?', [userid]);
      await zabbix.rows('UPDATE media SET userdirectory_mediaid = 1 WHERE userid = ?', [userid]);
    };
    /** Two in the group Operators, the first with a mail address, and two actions for them that no problem here sets off. */
    const addOperators = async () => {
      const { zabbix } = world;
      const usrgrpid = await zabbix.userGroup({ 'Shop/Tills': 2 }, { name: 'Operators' });
      const filter = { evaltype: 0, conditions: [{ conditiontype: 25, operator: 0, value: 'pager' }] };
      for (const [name, mediatypeid] of Object.entries({ 'By all media': '0', 'By mail': '1' })) {
        const operations = [{ operationtype: 0, opmessage: { mediatypeid }, opmessage_grp: [{ usrgrpid }] }];
        await zabbix.create('action', { name, eventsource: 0, filter, operations });
      }
      return [await zabbix.user({ groups: [usrgrpid], medias: [MAIL] }), await zabbix.user({ groups: [usrgrpid] })];
    };
    const action = async () =>
      (await world.zabbix.call('action.get', { filter: { name: ACTION }, selectFilter: 'extend' }))[0];
    const setFilter = async (filter: object) =>
      world.zabbix.call('action.update', { actionid: (await action()).actionid, filter });
    const inGroup = async (name: string, operator = 0) => ({
      conditiontype: 0,
      operator,
      value: await world.zabbix.groupId(name),
    });
    const conditions = async () =>
      (await action()).filter.conditions.map(({ conditiontype, operator, value, value2 }: any) =>
        [conditiontype, operator, value, value2].join(),
      );
    let operators: Awaited<ReturnType<typeof addOperators>>;
    let pristine: Awaited<ReturnType<typeof state>>;
    before(async () => {
      await world.zabbix.groupId('Shop');
      await world.zabbix.host('till', { groups: ['Shop/Tills'] });
      await world.zabbix.host('elsewhere');
      operators = await addOperators();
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
      const [{ actionid }] = await zabbix.call('action.get', { filter: { name: ACTION } });
      await zabbix.call('action.update', { actionid, esc_period: '5m' });
      const parameters = await zabbix.parameters();

      expect(await world.install(...all())).to.match(/^Update the media type "Remedy Service"\nDone/);
      expect(await zabbix.mediaType()).to.deep.include({ maxattempts: '7', message_templates });
      expect(await zabbix.parameters()).to.deep.equal(parameters);
      expect((await zabbix.call('action.get', { actionids: actionid }))[0].esc_period).to.equal('5m');
      expect(await world.install(...all())).to.match(/^There is nothing to change/);
    });

    it("adds a further host group to the action, beside the site's own conditions", async () => {
      const own = [
        { conditiontype: 16, operator: 11 },
        { conditiontype: 6, operator: 4, value: '1-7,00:00-24:00' },
        { conditiontype: 26, operator: 1, value2: 'env', value: 'test' },
      ];
      await setFilter({ evaltype: 0, conditions: [await inGroup('Shop'), ...own] });
      const before = await conditions();
      const depot = await world.zabbix.groupId('Depot');
      expect(await world.install('--host-group', 'Shop/Tills', 'Depot')).to.match(
        /^Add the host group "Depot" to the action .*\nLet the user group "Remedy bridge" read 1 more/,
      );
      expect(await conditions()).to.have.members([...before, `0,0,${depot},`]);
      expect((await action()).esc_period).to.equal('5m');
      expect((await install({ hostGroup: ['Depot'] })).stdout).to.match(/^There is nothing to change/);
    });

    it('refuses a further host group where one more condition would mean something else', async () => {
      const shop = await inGroup('Shop');
      const filters = {
        'calculation is "And"': { evaltype: 1, conditions: [shop] },
        'custom expression': { evaltype: 3, formula: 'A', conditions: [{ ...shop, formulaid: 'A' }] },
        'does not equal': { evaltype: 0, conditions: [await inGroup('Depot', 1)] },
      };
      for (const [reason, filter] of Object.entries(filters)) {
        await setFilter(filter);
        expect(await install({ hostGroup: ['Depot'] }).catch(String))
          .to.include(reason)
          .and.include("Edit the action's");
        expect(await conditions()).to.have.length(1);
      }
    });

    it('does not narrow an action that covers all groups', async () => {
      await setFilter({ evaltype: 0, conditions: [] });
      expect((await install({ hostGroup: ['Depot'] })).stderr).to.include('already covers all');
      expect(await conditions()).to.be.empty;
    });

    it("gives a user group's members the media, and keeps those that they have", async () => {
      const { zabbix } = world;
      const [fresh, equipped] = operators;
      const { mediatypeid } = await zabbix.mediaType();
      await zabbix.call('user.update', {
        userid: equipped.userid,
        medias: [{ mediatypeid, sendto: 'mine', active: 1 }],
      });
      if (version !== '6.0') await markProvisioned(fresh.userid);
      const media = () => zabbix.rows('SELECT * FROM media ORDER BY mediaid');
      const before = await media();

      expect(await install({ userGroup: ['Operator'] }).catch(String)).to.include('Did you mean "Operators"?');
      const dryRun = await install({ userGroup: ['Operators'], dryRun: true });
      expect(dryRun.stdout).to.equal(`Would: Give the user "${fresh.username}" the Remedy media`);
      expect(dryRun.stderr).to.include('Remedy Login ID').and.include('"By all media"').and.not.include('By mail');
      expect(await media()).to.deep.equal(before);

      await world.install('--user-group', 'Operators');
      expect((await install({ userGroup: ['Operators'] })).stdout).to.match(/^There is nothing to change/);
      expect((await media()).slice(0, -1)).to.deep.equal(before);
      expect((await media()).at(-1)).to.include({ sendto: fresh.username, active: 0, severity: 63 });
      const [{ eventid }] = await zabbix.rows('SELECT eventid FROM ticket');
      expect(await world.acknowledge(eventid, { sid: fresh.sid, message: 'Mine' })).to.include({
        externalid: (await world.incidentOf(eventid)).number,
      });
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
      expect(await world.zabbix.rows('SELECT 1 FROM media WHERE mediatypeid <> 1')).to.be.empty;
      expect(await world.zabbix.rows("SELECT 1 FROM media WHERE sendto LIKE 'a@example.com%'")).to.have.length(1);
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
