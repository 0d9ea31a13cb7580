import { told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { callsTo, inWorld, LONG_MS, type Result } from './support.js';

const PROBLEMS = 100;

export function calls(): Promise<Result[]> {
  return inWorld({}, async (world) => {
    const { desk, remedy } = world;
    const storm = await world.zabbix.triggers('storm', PROBLEMS);
    const count = async (work: () => Promise<unknown>) => {
      remedy.resetCounters();
      await work();
      return callsTo(world);
    };
    const wave = async (value: string, notes: number) => {
      const done = () => desk.all().filter((incident) => incident.notes.length === notes).length === PROBLEMS;
      return (
        (await count(() =>
          storm
            .send(value)
            .then(() => waitFor('the wave', done, LONG_MS))
            .then(() => told(world, LONG_MS))
            .then(() => world.drained()),
        )) / PROBLEMS
      );
    };
    const create = await wave('down', 0);
    const note = await wave('OK', 1);
    for (const { number } of desk.all()) desk.edit(number, { Status: 'Resolved', Assignee: 'On-call' });
    const reopen = await wave('down', 2);
    const eventids = (await storm.problems()).slice(0, 100);
    const query = await count(() => world.ask({ request: 'media.query', eventids }));
    return [
      {
        measure: 'Remedy calls for a create, a note, a reopen',
        ...{ figures: `${create}, ${note}, ${reopen}`, target: '1 and its share of a read of many, 2, 2' },
        met: create <= 1.1 && note === 2 && reopen === 2,
      },
      {
        measure: 'Remedy calls for media.query of 100 events',
        figures: `${query}`,
        target: 'at most 2',
        met: query <= 2,
      },
    ];
  });
}
