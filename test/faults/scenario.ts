import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import type { Simulator, Trouble } from '../../server/playground/simulator/simulator.js';
import { waitFor } from '../support/wait.js';
import type { World } from '../support/world.js';
import { Agents } from './agents.js';
import { CROWD, FLOOD, judge, triggerIn, type History } from './judge.js';

export const BLOWS = [
  'kill',
  'freeze',
  'outage',
  'databaseRestart',
  'hide',
  'refuseWrites',
  'retry',
  'reload',
] as const;
export type Blow = (typeof BLOWS)[number];

export interface Scenario {
  seed: number;
  triggers: number;
  /** Each wave is an event of every trigger: problems and recoveries in turn. */
  waves: number;
  /** Dealt in a seeded order, two in each wave. */
  blows: readonly Blow[];
  env?: Record<string, string>;
}

/** Longer than a lease, so that the other bridge takes over. */
const FREEZE_MS = 11_000;
/** Longer than the settling time. */
const HIDE_MS = 7000;
/** Those with a meaning of their own: the account, no such entry, a bad value or qualification, a write in doubt. */
const NOT_AT_RANDOM = [149, 623, 624, 302, 303, 306, 307, 326, 313, 314, 333, 353, 1587, 1588, 4558];
/** The triggers whose texts a firewall rejects until the end. */
const REJECTED = /#\d*[05]7\./;

const RESOLVING = "autoResolve: {after: 2s, conditions: [{pattern: '[Assignee]', notEmpty: true}]}\n";
const FLOODING = `flood:
  limit: ${FLOOD.limit}
  per: ${FLOOD.periodMs}ms
  by: {pattern: '[title]', conditions: [{matches: '.*${CROWD.source}', value: crowd}], default: '[triggerid]'}
`;
const RULES = ['', "key: '[triggerid]'\nroute: [{attach: Same, toSourceKey: '[triggerid]'}]\n"].map(
  (routes) => RESOLVING + FLOODING + routes,
);

export const FAULT_WORLD = {
  ownSandbox: true,
  rules: RULES[0],
  config: {
    remedy: { timeout: '2s' },
    sync: { interval: '5s', readNew: true },
    delivery: { wait: '3s', settle: '6s', maxBackoff: '2s' },
  },
};

/** Runs two bridges through a storm while things break, and returns what is wrong in Remedy afterwards. */
export async function runScenario(world: World, { seed, triggers, waves, blows, env }: Scenario) {
  const { zabbix, remedy, desk } = world;
  // The nth write meets the same fate in every run, however many reads come between.
  const [forWrites, forOthers, forBlows, forAgents] = [0, 1, 2, 3].map((stream) => dice(4 * seed + stream));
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

  const agents = new Agents(desk, forAgents, count);
  const history: History = { moves: agents.moves, writes: [], retried: new Set() };
  const weather = { firewall: true, refusing: false, onWrite: () => {} };
  Object.assign(remedy, { latencyMs: 30, trouble: troubles(world, weather, history, { forWrites, forOthers }, count) });
  desk.indexLagMs = 600_000;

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
    outage: () => remedy.down().then(() => sleep(2000 + 2 * forBlows()).then(() => remedy.up())),
    databaseRestart: () => zabbix.sandbox.restartDatabase(),
    hide: async () => {
      // Before its first incident, a bridge has nothing by which to tell that it is blind.
      await waitFor('a first ticket', async () => (await zabbix.rows('SELECT 1 FROM ticket LIMIT 1'))[0]);
      desk.hides = () => true;
      await sleep(HIDE_MS);
      desk.hides = undefined;
    },
    refuseWrites: async () => {
      weather.refusing = true;
      await sleep(2000 + 2 * forBlows());
      weather.refusing = false;
    },
    retry: () => world.cli('queue', 'retry', '--failed'),
    reload: async (at) => {
      world.write('rules.yaml', RULES[((dealt.reload ?? 0) + 1) % RULES.length]);
      for (const bridge of [bridges[at], bridges[1 - at]]) await sleep(forBlows(), bridge.child.kill('SIGHUP'));
    },
  };

  let deck: Blow[] = [];
  for (let wave = 0; wave < waves; wave++) {
    if (deck.length === 0) deck = [...blows];
    // The first blow lands while writes are in flight.
    let writes = 1 + (forBlows() % Math.ceil(triggers / 4));
    const inFlight = new Promise<void>((resolve) => (weather.onWrite = () => void (--writes === 0 && resolve())));
    const alerted = 'SELECT COUNT(DISTINCT eventid) AS count FROM alerts WHERE acknowledgeid IS NULL';
    const all = async () => Number((await zabbix.rows(alerted))[0].count) === triggers * (wave + 1);
    // However slowly Zabbix makes them, the first wave's deliveries wait together, and so some are gathered.
    if (wave === 0) await remedy.down();
    await storm.send(wave % 2 === 0 ? 'down' : 'OK');
    if (wave === 0) await waitFor('the alerts', all, 300_000).then(() => remedy.up());
    await inFlight;
    for (const blow of [0, 1].flatMap(() => deck.splice(forBlows() % deck.length, 1))) {
      await deal[blow](forBlows() % 2);
      count(blow);
    }
    await waitFor('the alerts', all, 300_000);
  }
  agents.stop();

  const waiting = await leftWaiting(world, history);
  weather.firewall = false;
  await world.cli('queue', 'retry', '--failed');
  await waitFor('the rest', async () => (await unfinished(world)).length === 0, 300_000);
  const { events, faults } = await judge(world, history);
  return { dealt, events, faults: { ...faults, waiting } as Record<string, string[]> };
}

/** Seeded numbers from 0 to 999. */
function dice(seed: number) {
  const rolls = fc.sample(fc.nat(999), { seed, numRuns: 50_000, unbiased: true });
  let at = 0;
  return () => rolls[at++ % rolls.length];
}

function troubles(
  { desk }: World,
  weather: { firewall: boolean; refusing: boolean; onWrite: () => void },
  history: History,
  { forWrites, forOthers }: Record<string, () => number>,
  count: (name: string) => void,
): Simulator['trouble'] {
  const readAt = new Map<string, number>();
  const randomFault = (applied: boolean): Trouble => {
    const number = 100 + ((forOthers() * 1000 + forOthers()) % 9900);
    return { type: 'fault', number: NOT_AT_RANDOM.includes(number) ? 552 : number, text: 'Trouble', applied };
  };
  const choose = (operation: string, text: string): [string, Trouble] | undefined => {
    if (operation !== 'create' && operation !== 'modify')
      return forOthers() < 10 ? ['readFault', randomFault(false)] : undefined;
    weather.onWrite();
    if (text.includes('Zabbix messages, from')) count('gatheredNote');
    if (text.includes('Storm of Zabbix problems') && operation === 'create') count('stormIncident');
    if (weather.firewall && REJECTED.test(text)) return ['rejectedBody', { type: 'http', status: 403 }];
    if (weather.refusing) return ['writeFault', randomFault(false)];
    const die = forWrites();
    if (die < 60) return ['loseReply', { type: 'loseReply' }];
    if (die < 90) return ['lateCommit', { type: 'lateCommit', afterMs: 20 * die }];
    if (die < 93) return ['hang', { type: 'hang' }];
    if (die < 125) return ['writeFault', randomFault(die < 100)];
    if (die >= 150 || operation !== 'create' || !weather.firewall) return undefined;
    history.retried.add(triggerIn(text)!);
    return ['refusal', { type: 'fault', number: 1291053, text: 'No such group' }];
  };
  return ({ operation, text }) => {
    const number = /INC\d+/.exec(text)?.[0];
    if (operation === 'get' && number) readAt.set(number, Date.now());
    if (operation === 'modify') {
      // A REST request that changes the status does not name its incident.
      const candidates = number ? [number] : [...readAt.keys()].filter((each) => Date.now() - readAt.get(each)! < 2000);
      for (const each of candidates.filter((known) => desk.get(known))) {
        history.writes.push({ number: each, readAt: readAt.get(each)!, sentAt: Date.now() });
      }
    }
    const [name, trouble] = choose(operation, text) ?? [];
    if (name) count(name);
    return trouble;
  };
}

/** The problems' and recoveries' alerts that are not delivered yet. The bridge's own messages may go on making others. */
function unfinished({ zabbix }: World) {
  return zabbix.rows(
    `SELECT a.subject, d.state, d.reason FROM alerts a LEFT JOIN remedy_alert r USING (alertid)
     LEFT JOIN remedy_delivery d USING (deliveryid) WHERE a.acknowledgeid IS NULL AND COALESCE(d.state, '') <> 'done'`,
  );
}

/** The deliveries that nothing is wrong with, and that stay undone while the firewall still rejects others. */
async function leftWaiting(world: World, { retried }: History) {
  const healthy = async () =>
    (await unfinished(world)).filter(
      ({ subject, state }) => !REJECTED.test(subject) && !(state === 'failed' && retried.has(triggerIn(subject)!)),
    );
  let [least, since] = [Infinity, Date.now()];
  for (;;) {
    const left = await healthy();
    if (left.length < least) [least, since] = [left.length, Date.now()];
    if (left.length === 0 || Date.now() - since > 60_000) return left.map((row) => JSON.stringify(row));
    await sleep(500);
  }
}
