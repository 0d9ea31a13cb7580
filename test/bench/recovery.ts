import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '../support/wait.js';
import { inWorld, type Result } from './support.js';

/** Long enough for the back-off to reach its cap. */
const OUTAGE_MS = 45_000;
const LIMIT_S = 15;

function result(measure: string, since: number): Result {
  const seconds = (performance.now() - since) / 1000;
  const figures = `${seconds.toFixed(1)} s: ${(seconds / LIMIT_S).toFixed(2)} times the limit`;
  return { measure, figures, target: `within ${LIMIT_S} s`, met: seconds <= LIMIT_S };
}

export function recovery(): Promise<Result[]> {
  return inWorld({}, async (world) => {
    const { zabbix, remedy, desk } = world;
    const storm = await zabbix.triggers('storm', 20);
    await remedy.down();
    await storm.send('down');
    await sleep(OUTAGE_MS);
    await remedy.up();
    const returned = performance.now();
    await waitFor('the incidents', () => desk.all().length === 20);
    const drained = result('From the end of a 45 s outage until its 20 problems are incidents', returned);

    let killed = 0;
    remedy.trouble = ({ operation }) => {
      if (operation !== 'create' || killed) return undefined;
      world.bridge.child.kill('SIGKILL');
      killed = performance.now();
      return { type: 'loseReply' };
    };
    const eventid = await (await zabbix.trigger()).raise();
    await waitFor('the create', () => killed > 0);
    await world.startBridge(await world.configure());
    await world.incidentOf(eventid);
    return [drained, result('From kill -9 in mid-create until another bridge has linked the incident', killed)];
  });
}
