import { expect } from 'chai';
import { upsertRows } from '../../server/database/insert.js';
import { delivery, fault, problems } from '../support/halfWell.js';
import { startRelay } from '../support/relay.js';
import { useRules } from '../support/rules.js';
import { messagesOf, told } from '../support/sync.js';
import { first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

describe('one thing that is stuck or slow', () => {
  const world = useWorld({ rules: '{}', config: { delivery: { maxBackoff: '1s' } } });
  const messages = (eventid: string) => messagesOf(world, eventid);
  const problem = async () => (await world.zabbix.trigger()).raise();

  it("holds up no delivery, where it is a lock on one of Zabbix's rows (field case 39)", async () => {
    const { zabbix } = world;
    await world.remedy.down();
    const [locked, other] = [await problem(), await problem()];
    const { alertid } = await zabbix.alert(locked, ({ error }) => error !== '');
    await zabbix.alert(other, ({ error }) => error !== '');
    const later = await zabbix.trigger();
    await zabbix.db.connected(async (sql) => {
      await sql.run('START TRANSACTION');
      await sql.rows('SELECT 1 FROM alerts WHERE alertid = ? FOR UPDATE', [alertid]);
      await upsertRows(
        sql,
        'ids',
        ['table_name', 'field_name'],
        [{ table_name: 'ticket', field_name: 'ticketid', nextid: 0 }],
      );
      try {
        await world.remedy.up();
        await world.incidentOf(locked);
        await zabbix.alert(other, ({ error }) => error === '');
        await world.incidentOf(await later.raise());
      } finally {
        await sql.run('ROLLBACK');
      }
    });
    await zabbix.alert(locked, ({ error }) => error === '');
  });

  it("holds up no message to Zabbix, where Zabbix's web server rejects another (field case 40)", async () => {
    const relay = await startRelay(world.zabbix.sandbox.url);
    try {
      await told(world);
      await world.restartBridge({ zabbix: { url: relay.origin }, delivery: { retryFor: '3s' } });
      const first = await world.zabbix.trigger();
      const rejected = `INC${String(world.desk.all().length + 1).padStart(12, '0')}`;
      relay.intercept = ({ body }) => (body.includes(rejected) ? { status: 403 } : undefined);
      expect((await world.incidentOf(await first.raise())).number).to.equal(rejected);
      const other = await problem();
      await waitFor('the other message', async () => (await messages(other))[0]);
      await told(world);
      expect(world.bridge.stderr).to.match(/HTTP 403.*passed over/);
    } finally {
      await world.restartBridge();
      relay.stop();
    }
  });

  it('switches off no tags, where it is a few deliveries with others behind them', async () => {
    world.remedy.trouble = ({ text }) => (text.includes('stuck #') ? fault(552) : undefined);
    const stuck = await problems(world, 'stuck', 10);
    for (const eventid of stuck) await delivery(world, eventid, ({ attempts }) => attempts > 0);
    for (const eventid of stuck) await world.alert(eventid, { kind: 'recovery' });
    const eventid = await problem();
    const tagged = "SELECT 1 FROM event_tag WHERE eventid = ? AND tag = '__zbx_remedy_incident'";
    await waitFor('the tag', async () => (await world.zabbix.rows(tagged, [eventid]))[0]);
    world.remedy.trouble = undefined;
    await world.drained();
  });

  // The benchmark has these at full size.
  const heavy = {
    'a slow pattern': { pattern: '(.*) failed(?!!)', count: 8, message: `${'a'.repeat(2031)}\nx failed` },
    'long Cyrillic texts': { pattern: '(.*) failed', count: 200, message: 'ж'.repeat(8000) },
  };
  for (const [name, { pattern, count, message }] of Object.entries(heavy)) {
    it(`stops neither /healthz nor the lease, where it is a request with ${name} (field case 45)`, async () => {
      const expression = `{name: what, type: pattern, pattern: '${pattern}', source: '[message]'}`;
      await useRules(world, `expressions: [${expression}]\nkey: '[what_1]'`);
      await world.zabbix.host('unwatched', { groups: ['No action'] });
      const eventid = await (await world.zabbix.trigger({ host: 'unwatched' })).raise();
      const leases = async () => await world.zabbix.rows('SELECT bridgeid FROM remedy_bridge');
      const before = await leases();
      // Only the intake is of interest.
      world.remedy.trouble = first('create', { type: 'http', status: 503, headers: { 'retry-after': '600' } });
      const events = Array.from({ length: count }, () => ({ eventid, message }));
      const reply = world.ask({ request: 'media.acknowledge', events }).catch(String);

      // A bridge that takes a request in at one go answers nothing between its first entry and its last.
      const taken = 'SELECT COUNT(*) AS count FROM remedy_delivery WHERE eventid = ?';
      const seen = new Set<number>();
      await waitFor(
        'the intake',
        async () => {
          expect((await fetch(`${world.setup.http}/healthz`)).status).to.equal(200);
          return seen.add(Number((await world.zabbix.rows(taken, [eventid]))[0].count)).has(count);
        },
        100_000,
      );
      expect([...seen].filter((part) => part > 0 && part < count)).to.not.be.empty;
      // A lease that is lost gives way to a new one. That of a bridge which was killed earlier may run out.
      expect(await leases()).to.not.be.empty;
      expect(before).to.include.deep.members(await leases());
      expect(world.bridge.stderr).to.not.include('The database failed');

      await world.bridge.stop('SIGKILL');
      await reply;
      await world.zabbix.rows("UPDATE remedy_delivery SET state = 'dropped' WHERE eventid = ?", [eventid]);
      await world.startBridge();
    });
  }
});
