import { expect } from 'chai';
import { oneOf, SITES } from '../support/sites.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of oneOf(SITES, 1)) {
  describe(`sessions and permissions on ${site}`, () => {
    const world = useWorld({ version, database, upTo: 'bridge' });
    let eventid: string;
    before(async () => ({ eventid } = await world.ticketed()));
    const refusal = async (sid: string) => (await world.ask({ request: 'media.query', sid, eventids: [eventid] })).info;

    it('refuses a false, ended or timed-out session', async () => {
      const { zabbix } = world;
      for (const sid of ['', 'f'.repeat(32), "' OR 1=1 -- 🔥"])
        expect(await refusal(sid)).to.include('neither an active');

      const idle = await zabbix.user({ autologout: '15m' });
      expect(await refusal(idle.sid)).to.equal(undefined);
      await zabbix.rows('UPDATE sessions SET lastaccess = lastaccess - 901 WHERE sessionid = ?', [idle.sid]);
      expect(await refusal(idle.sid)).to.include('has expired');

      const gone = await zabbix.user();
      await gone.api.call('user.logout', []);
      expect(await refusal(gone.sid)).to.include('neither an active');
    });

    it('refuses an expired or disabled token, and a disabled user', async () => {
      const { zabbix } = world;
      const usrgrpid = await zabbix.userGroup({ 'Linux servers': 2 });
      const user = await zabbix.user({ groups: [usrgrpid] });
      const tokenid = await zabbix.create('token', { name: 'script', userid: user.userid });
      const [{ token }] = await zabbix.call('token.generate', [tokenid]);
      expect(await refusal(token)).to.equal(undefined);
      await zabbix.call('token.update', { tokenid, expires_at: 1000 });
      expect(await refusal(token)).to.include('has expired');
      await zabbix.call('token.update', { tokenid, expires_at: 0, status: 1 });
      expect(await refusal(token)).to.include('neither an active');
      await zabbix.call('usergroup.update', { usrgrpid, users_status: 1 });
      expect(await refusal(user.sid)).to.include('disabled');
    });

    it('applies the API rules to a session that is no good for the frontend', async () => {
      const { zabbix } = world;
      const usrgrpid = await zabbix.userGroup({ 'Linux servers': 2 });
      const roleid = await zabbix.create('role', { name: 'No API', type: 1, rules: { 'api.access': 0 } });
      const { sid } = await zabbix.user({ groups: [usrgrpid], roleid });
      expect(await refusal(sid)).to.equal(undefined);
      await zabbix.call('usergroup.update', { usrgrpid, gui_access: 3 });
      expect(await refusal(sid)).to.include('may not call event.get');
    });

    it('lists no tickets for a role without the page Problems (field case 48)', async () => {
      const rules = { ui: [{ name: 'monitoring.problems', status: 0 }] };
      const { sid } = await world.zabbix.user({
        roleid: await world.zabbix.create('role', { name: 'No list', type: 1, rules }),
      });
      expect((await world.ask({ request: 'media.tickets', sid })).info).to.include('page Problems');
    });

    it("reveals nothing in a list's next, and takes the first release's (field case 49)", async () => {
      const { number } = await world.ticketed();
      const list = (after?: string) => world.ask({ request: 'media.tickets', limit: 1, after });
      const { next } = await list();
      expect(next + Buffer.from(next, 'base64url').toString('latin1')).to.not.match(/INC0|\d{10}/);
      const [{ created }] = await world.zabbix.rows('SELECT created FROM remedy_incident WHERE externalid = ?', [
        number,
      ]);
      for (const after of [next, `${created} ${number}`]) {
        expect((await list(after)).data[0].externalid).to.equal((await world.incidentOf(eventid)).number);
      }
      expect((await list(next.slice(2))).info).to.include('"next" of an earlier reply');
    });

    it('reads a hidden event as one that does not exist', async () => {
      const { sid } = await world.zabbix.user({ media: {}, groups: [await world.zabbix.userGroup({ Elsewhere: 3 })] });
      for (const ask of [(id: string) => world.query(id, sid), (id: string) => world.acknowledge(id, { sid })]) {
        const missing = JSON.stringify(await ask('777777')).replaceAll('777777', eventid);
        expect(await ask(eventid)).to.deep.equal(JSON.parse(missing));
      }
    });

    it('lets a user write only with the role, the media and the severity', async () => {
      const { zabbix } = world;
      const actions = ['add_problem_comments', 'change_severity', 'acknowledge_problems', 'close_problems'];
      const rules = { actions: actions.map((name) => ({ name, status: 0 })) };
      const roleid = await zabbix.create('role', { name: 'Viewer', type: 1, rules });
      const cases = [
        [{}, 'no enabled Remedy media'],
        [{ media: { active: 1 } }, 'no enabled Remedy media'],
        [{ media: { severity: 0b101111 } }, 'not enabled for the severity "high"'],
        [{ media: {}, roleid }, 'may not update problems'],
      ] as const;
      const incident = await world.incidentOf(eventid);
      for (const [properties, error] of cases) {
        const { sid } = await zabbix.user(properties);
        expect(await world.query(eventid, sid)).to.include({ externalid: incident.number, canAcknowledge: false });
        expect((await world.acknowledge(eventid, { sid })).error).to.include(error);
      }
      expect(incident.notes).to.be.empty;
      await world.acknowledge(eventid, { sid: (await zabbix.user({ media: { severity: 0b010000 } })).sid });
      expect(incident.notes).to.have.length(1);
    });
  });
}
