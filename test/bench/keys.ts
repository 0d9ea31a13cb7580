import { keyHash } from '../../server/core/key.js';
import { insertRows } from '../../server/database/insert.js';
import { loadRules } from '../../server/rules/load.js';
import { incidentsOfKey, KeyIndex } from '../../server/store/candidates.js';
import { inWorld, type Result } from './support.js';

const LOOK_UPS = 200;
const keyOf = (n: number) => `host-${n}:filesystem:/var`;

function patternOf(text: string) {
  const [route]: any[] = loadRules({ file: 'bench', text: `route: [{attach: A, toSourceKeyPattern: '${text}'}]` })
    .evaluate({})
    .routes();
  return route.qualifier.pattern;
}

/** The time for one look-up of each kind with 1,000 and with 100,000 stored keys, each on an active incident. */
export function keys(): Promise<Result[]> {
  return inWorld({ upTo: 'zabbix' }, async (world) => {
    await world.install();
    const { db } = world.zabbix;
    const index = new KeyIndex(db);
    const time = async (lookUp: (n: number) => Promise<string[]>) => {
      await lookUp(0);
      const started = performance.now();
      for (let n = 0; n < LOOK_UPS; n++)
        if ((await lookUp(n))[0] !== `INC${n}`) throw new Error(`Key ${n} was not found`);
      return (performance.now() - started) / LOOK_UPS;
    };
    const measure = async (from: number, to: number) => {
      const numbers = Array.from({ length: to - from }, (_, at) => from + at);
      const unread = { status: '', assignee: '', assigned_group: '', live: 1, imported: 0, checked: 0 };
      await insertRows(
        db,
        'remedy_incident',
        numbers.map((n) => ({ externalid: `INC${n}`, created: n, ...unread })),
      );
      const keyRow = (n: number) => ({
        hash: keyHash(keyOf(n)),
        source_key: Buffer.from(keyOf(n)),
        externalid: `INC${n}`,
      });
      await insertRows(db, 'remedy_key', numbers.map(keyRow));
      return [
        await time((n) => incidentsOfKey(db, keyHash(keyOf(n)))),
        await time((n) => index.incidentsMatching(patternOf(`host-${n}:<*>`))),
        await time((n) => index.incidentsMatching(patternOf(`<*>-${n}:<*>`))),
      ];
    };
    const [few, many] = [await measure(0, 1000), await measure(1000, 100_000)];
    const figure = (at: number) => `${(many[at] / few[at]).toFixed(1)} times (${many[at].toFixed(1)} ms)`;
    return [
      {
        measure: 'Key look-up among 100,000 against 1,000',
        figures: `exact ${figure(0)}; pattern with a fixed start ${figure(1)}; without one ${figure(2)}`,
        target: 'exact: at most 2 times',
        met: many[0] <= 2 * few[0],
      },
    ];
  });
}
