import { expect } from 'chai';
import { deliver, raise, useRules } from '../support/rules.js';
import { DATABASES } from '../support/sites.js';
import { useWorld } from '../support/world.js';

for (const { database, name: site } of DATABASES) {
  describe(`attaching and suppressing, on ${site}`, () => {
    const world = useWorld({ database, upTo: 'bridge', rules: '' });
    const route = (text: string, more = '') => useRules(world, `route: [{attach: Test, ${text}}]\n${more}`);
    const summaries = (number: string) => world.desk.get(number)!.notes.map(({ summary }) => summary);

    it('follows a chain of source IDs from warning to recovery, and tells an attachment from a later change', async () => {
      await route('toSourceID: "[tags.follows]"', 'update: {Work_Info_Summary: "[RL_STATUS] [severity] [state]"}');
      const warning = await deliver(world, {}, { priority: 2 });
      const average = await deliver(world, { follows: warning.eventid }, { priority: 3 });
      const high = await deliver(world, { follows: average.eventid });
      await world.alert(average.eventid, { kind: 'update' });
      await world.alert(high.eventid, { kind: 'recovery' });
      expect(summaries(warning.incident)).to.deep.equal([
        'NEW average problem',
        'NEW high problem',
        'MODIFIED average update',
        'MODIFIED high recovery',
      ]);
      expect(await world.tickets(high.eventid)).to.have.length(1);
    });

    it('takes the newest active incident of a list of source IDs', async () => {
      await route('toSourceID: "[tags.follows]"');
      const [oldest, middle, resolved, closed] = [
        await deliver(world),
        await deliver(world),
        await deliver(world),
        await deliver(world),
      ];
      world.desk.edit(resolved.incident, { Status: 'Resolved' });
      world.desk.edit(closed.incident, { Status: 'Closed' });
      const follows = [closed, oldest, middle, resolved].map(({ eventid }) => eventid).join(' ');
      expect(await deliver(world, { follows: `${follows} junk` })).to.include({
        action: 'attach',
        incident: middle.incident,
      });
    });

    it('waits for a source that is still on its way to its incident', async () => {
      await useRules(
        world,
        'key: "[tags.key]"\nroute: [{attach: ID, toSourceID: "[tags.follows]"}, {attach: Key, toSourceKeyPattern: "[tags.pattern]"}]',
      );
      const source = await raise(world, { key: 'slow:1' });
      const followers = [await raise(world, { follows: source }), await raise(world, { pattern: 'slow:<#>' })];
      await world.remedy.down();
      for (const eventid of [source, ...followers]) await world.alert(eventid);
      world.remedy.latencyMs = 200;
      await world.remedy.up();
      for (const eventid of followers) expect(await world.incidentOf(eventid)).to.equal(await world.incidentOf(source));
    });

    it('collects one application by key, and joins others by their closing pattern', async () => {
      await useRules(
        world,
        `key: {default: "[tags.key]", pattern: "[tags.app]", conditions: [{equals: NFS, value: "NFS::[tags.object]"}]}
route:
  - {attach: All of NFS, conditions: [{pattern: "[tags.app]", equals: NFS}], toSourceKeyPattern: "NFS::.*"}
  - {attach: Closing pattern, toSourceKeyPattern: "[tags.closes]"}`,
      );
      const mount = await deliver(world, { app: 'NFS', object: 'a' });
      expect(await deliver(world, { app: 'NFS', object: 'b' })).to.include({ incident: mount.incident });
      const cpu = await deliver(world, { key: 'cpu:db1:91' });
      expect(await deliver(world, { closes: 'cpu:<@>:<#>' })).to.include({ incident: cpu.incident });
      expect(await deliver(world, { closes: 'cpu' })).to.include({ action: 'create' });
      expect((await deliver(world, { closes: '(' })).info).to.include('rules.yaml:4');
    });

    it('compares keys as plain text, whole, and never an empty one', async () => {
      await route('toSourceKey: "[tags.key]"', 'key: "[tags.key]"\nkeyLength: 32');
      const long = `C:\\it's "100%" 🔥 ${'x'.repeat(60)}`;
      const actions = [];
      for (const key of [`${long}a`, `${long}b`, `${long}A`, '', '', `${long}a`])
        actions.push((await deliver(world, { key })).action);
      expect(actions).to.deep.equal(['create', 'create', 'create', 'create', 'create', 'attach']);
    });

    it("makes one new incident for a closed one's events, not one each", async () => {
      await route('toSourceKey: "[host]"', 'key: "[host]"');
      const events = [await deliver(world, {}, { host: 'again' }), await deliver(world, {}, { host: 'again' })];
      world.desk.edit(events[0].incident, { Status: 'Closed' });
      const created = await world.alert(events[0].eventid, { subject: 'Step 2' });
      expect(created.action).to.equal('create');
      expect(await world.alert(events[1].eventid, { subject: 'Step 2' })).to.include({ incident: created.incident });
    });

    it('attaches by destination ID, and fails without continueIfNotFound', async () => {
      await route('toDestID: "[tags.IncidentID]"');
      const { incident } = await deliver(world, { IncidentID: 'INC999' });
      await route('toDestID: "[tags.IncidentID]", continueIfNotFound: false');
      expect(await deliver(world, { IncidentID: incident })).to.include({ action: 'attach', incident });
      expect((await deliver(world, { IncidentID: 'INC999' })).info).to.include(
        'finds no active incident, and continueIfNotFound is false',
      );
    });

    it('imports what a query finds unless told not to, and keeps a quote in a value inside its text', async () => {
      const { number } = world.desk.open({ Summary: 'Outage "East"' });
      const query = `toQuery: "'Description' = \\"[tags.outage]\\""`;
      await route(`${query}, importIfNotFound: false`);
      expect((await deliver(world, { outage: 'Outage "East"' })).info).to.include(
        `${number}, which the bridge did not create`,
      );
      await route(query);
      expect(await deliver(world, { outage: `x" OR 'Status' != "Closed` })).to.include({ action: 'create' });
      const imported = await deliver(world, { outage: 'Outage "East"' });
      expect(await world.tickets(imported.eventid)).to.have.nested.property('[0].new', 0);
      expect(imported.incident).to.equal(number);
    });

    it('keeps an event suppressed through its recovery, and lets an operator ticket it', async () => {
      await useRules(
        world,
        'route: [{suppress: Lab hosts, conditions: [{pattern: "[host] [state]", matches: "lab-.* problem"}]}]',
      );
      const trigger = await world.zabbix.trigger({ host: 'lab-1' });
      const { externalid } = await world.acknowledge(await trigger.raise());
      await trigger.recover();
      const eventid = await trigger.raise();
      const suppressed = { response: 'success', action: 'suppress', reason: 'Suppressed by the rule "Lab hosts"' };
      expect(await world.alert(eventid)).to.include(suppressed);
      expect(await world.alert(eventid, { kind: 'recovery' })).to.include(suppressed);
      expect(summaries(externalid)).to.be.empty;

      expect(await world.acknowledge(eventid)).to.include({ externalid });
      expect(await world.alert(eventid, { kind: 'update' })).to.include({ action: 'note' });
    });

    it("lets a query with createIfNotFound reopen an incident of ours, but not one of the service desk's", async () => {
      await useRules(world, `route: [{attach: Own, toQuery: "'HPD_CI' = \\"[host]\\"", createIfNotFound: true}]`);
      const theirs = world.desk.open({ HPD_CI: 'own', Status: 'Resolved' });
      const first = await deliver(world, {}, { host: 'own' });
      expect([first.action, theirs.fields.Status]).to.deep.equal(['create', 'Resolved']);
      world.desk.edit(first.incident, { Status: 'Resolved', Assignee: 'On-call' });
      expect(await deliver(world, {}, { host: 'own' })).to.include({ action: 'reopen', incident: first.incident });
    });

    it('reopens within the window, and creates anew after it or when told never to', async () => {
      const again = async (reopen: string, minutesAgo: number) => {
        await useRules(world, `reopen: ${reopen}`);
        const { eventid, number } = await world.ticketed();
        world.desk.edit(number, { Status: 'Resolved', Assignee: 'On-call' });
        world.desk.get(number)!.resolvedAt = Date.now() - minutesAgo * 60_000;
        return (await world.alert(eventid)).action;
      };
      const actions = [
        await again('10m', 20),
        await again('10m', 5),
        await again('never', 0),
        await again('always', 9999),
      ];
      expect(actions).to.deep.equal(['create', 'reopen', 'create', 'reopen']);
    });
  });
}
