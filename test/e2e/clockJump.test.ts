import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { alerted, fault, incidentsFor } from '../support/halfWell.js';
import { every, first } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const JUMP_MS = 7000;

describe("a database's clock that is an hour ahead for some seconds (field case 37)", () => {
  const world = useWorld({
    ownSandbox: true,
    database: 'mariadb',
    upTo: 'bridge',
    config: { sync: { interval: '1s' }, delivery: { maxBackoff: '1s' } },
  });
  const ownAccount = () => ({ zabbix: { database: world.zabbix.sandbox.databaseUrl.replace(/\/\/.*@/, '//bridge@') } });

  /** Sets the clock that the bridge's connections see. It stands still until it is set back. */
  async function setClock(time: string) {
    const { zabbix } = world;
    await zabbix.rows('SET GLOBAL init_connect = ?', [time && `SET timestamp = ${time}`]);
    await zabbix.rows("KILL CONNECTION USER 'bridge'");
  }

  before(async () => {
    await world.zabbix.rows("GRANT ALL ON zabbix.* TO 'bridge'@'%' IDENTIFIED BY ''");
    await world.restartBridge(ownAccount());
  });

  for (const restarted of [false, true]) {
    it(`stalls nothing${restarted ? ', even for a bridge that starts just then' : ', and cuts no wait short'}`, async () => {
      const synced = await world.ticketed();
      world.remedy.trouble = first('create', { type: 'lateCommit', afterMs: JUMP_MS });
      const late = restarted ? undefined : await alerted(world);

      await setClock('UNIX_TIMESTAMP() + 3600');
      if (restarted) await world.restartBridge(ownAccount());
      await sleep(JUMP_MS / 2);
      world.remedy.trouble = undefined;
      const flapping = await world.zabbix.trigger();
      const during = await flapping.raise();
      await world.alert(during);
      world.remedy.trouble = every('create', fault(90));
      const waiting = await alerted(world);
      await sleep(JUMP_MS / 2);
      await setClock('');
      await sleep(JUMP_MS / 2);

      world.remedy.trouble = undefined;
      world.desk.edit(synced.number, { Assignee: 'On-call' });
      await world.incidentOf(waiting);
      await waitFor('the change', async () => (await world.zabbix.updates(synced.eventid))[1]);
      if (late) expect([await world.incidentOf(late)]).to.deep.equal(incidentsFor(world, late));

      // A ticket from the future would stay its trigger's last, and each further problem would get a new incident.
      world.desk.edit((await world.incidentOf(during)).number, { Status: 'Closed' });
      const actions = [];
      for (let flap = 0; flap < 2; flap++) {
        await flapping.recover();
        actions.push((await world.acknowledge(await flapping.raise())).action);
      }
      expect(actions).to.deep.equal(['create', 'note']);
    });
  }
});
