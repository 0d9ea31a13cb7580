import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import type { Trouble } from '../../server/simulator/simulator.js';
import { groupBy } from '../../server/util/collections.js';
import { waitFor } from '../../server/util/wait.js';
import type { World } from '../support/world.js';

export type Blow = 'kill' | 'freeze' | 'outage' | 'databaseRestart';

export interface Scenario {
  seed: number;
  triggers: number;
  /** Each wave is an event of every trigger: problems and recoveries in turn. */
  waves: number;
  /** Dealt in a seeded order, one in each wave. */
  blows: Blow[];
  env?: Record<string, string>;
}

/** Longer than a lease, so that the other bridge takes over. */
const FREEZE_MS = 11_000;

export const FAULT_CONFIG = {
  remedy: { timeout: '2s' },
  sync: { interval: '5s' },
  delivery: { settle: '6s', maxBackoff: '2s' },
};

/** Runs two bridges through a storm while things break, and returns what is wrong in Remedy afterwards. */
export async function runScenario(world: World, { seed, triggers, waves, blows, env }: Scenario) {
  const { zabbix, remedy } = world;
  const dice = fc.sample(fc.nat(999), { seed, numRuns: 20_000, unbiased: true });
  let [forCalls, forBlows] = [0, 0];
  const roll = () => dice.at(-++forBlows)!;
  const dealt: Record<string, number> = {};
  const count = (name: string) => (dealt[name] = (dealt[name] ?? 0) + 1);

  const setups = [world.setup, await world.configure()];
  const bridges = [await world.restartBridge({}, env), await world.startBridge(setups[1], env)];
  await zabbix.setParameters({ bridge_url: setups.map(({ http }) => http).join(' ') });
  await zabbix.call('mediatype.update', {
    mediatypeid: (await zabbix.mediaType()).mediatypeid,
    maxattempts: 1,
    timeout: '3s',
  });
  const storm = await zabbix.triggers('storm', triggers);

  let onWrite = () => {};
  remedy.latencyMs = 30;
  remedy.trouble = ({ operation }): Trouble | undefined => {
    if (operation !== 'create' && operation !== 'modify') return undefined;
    onWrite();
    const die = dice[forCalls++ % dice.length];
    const type = die < 60 ? 'loseReply' : die < 90 ? 'lateCommit' : die < 93 ? 'hang' : undefined;
    if (type) count(type);
    return type && { type, afterMs: 20 * die };
  };

  const deal: Record<Blow, (at: number) => Promise<unknown>> = {
    kill: async (at) => {
      await bridges[at].stop('SIGKILL');
      bridges[at] = await world.startBridge(setups[at], env);
    },
    freeze: async (at) => {
      bridges[at].child.kill('SIGSTOP');
      await sleep(FREEZE_MS);
      bridges[at].child.kill('SIGCONT');
    },
    outage: () => remedy.down().then(() => sleep(2000 + 2 * roll()).then(() => remedy.up())),
    databaseRestart: () => zabbix.sandbox.restartDatabase(),
  };

  let deck: Blow[] = [];
  for (let wave = 0; wave < waves; wave++) {
    if (deck.length === 0) deck = [...blows];
    const [blow] = deck.splice(roll() % deck.length, 1);
    // Each blow lands while writes are in flight.
    let writes = 1 + (roll() % Math.ceil(triggers / 4));
    const inFlight = new Promise<void>((resolve) => (onWrite = () => void (--writes === 0 && resolve())));
    await storm.send(wave % 2 === 0 ? 'down' : 'OK');
    await inFlight;
    if (blow) await deal[blow](roll() % 2).then(() => count(blow));
    const alerted = 'SELECT COUNT(DISTINCT eventid) AS count FROM alerts';
    await waitFor(
      'the alerts',
      async () => Number((await zabbix.rows(alerted))[0].count) === triggers * (wave + 1),
      120_000,
    );
  }
  const untaken = 'SELECT 1 FROM alerts LEFT JOIN remedy_alert r USING (alertid) WHERE r.alertid IS NULL';
  await waitFor('the intake', async () => (await zabbix.rows(untaken)).length === 0, 120_000);
  await world.drained(300_000);
  return { dealt, ...(await judge(world)) };
}

/** Compares the simulator's incidents with Zabbix's events. The bridge's own tables have no say. */
async function judge({ zabbix, desk }: World) {
  const events = await zabbix.rows(
    `SELECT e.name, e.value, COALESCE(r.eventid, e.eventid) AS problem FROM events e
     LEFT JOIN event_recovery r ON r.r_eventid = e.eventid WHERE e.source = 0 ORDER BY e.eventid`,
  );
  const incidents = groupBy(desk.all(), ({ fields }) => /#\d+\./.exec(fields.Summary!)![0]);
  const verdict = { events: events.length, lost: [] as string[], doubled: [] as string[], disordered: [] as string[] };
  for (const [trigger, own] of groupBy(events, ({ name }) => /#\d+\./.exec(name)![0])) {
    const found = incidents.get(trigger) ?? [];
    const expected = own.map(({ value, problem }) => `${value ? 'problem' : 'recovery'} ${problem}`);
    const written = found
      .flatMap(({ fields, notes }) => [{ summary: fields.Summary!, text: fields.Notes! }, ...notes])
      .map(
        ({ summary, text }) =>
          `${summary.startsWith('Recovered') ? 'recovery' : 'problem'} ${/event: (\d+)/.exec(text)![1]}`,
      );
    const account = `${trigger} expected ${expected.join(', ')}; found ${written.join(', ')}`;
    if (expected.some((entry) => !written.includes(entry))) verdict.lost.push(account);
    else if (found.length > 1 || written.length > expected.length) verdict.doubled.push(account);
    else if (written.join() !== expected.join()) verdict.disordered.push(account);
  }
  return verdict;
}
