import { Dispatcher } from '../delivery/dispatcher.js';
import type { Wiring } from '../delivery/parts.js';
import { AlertScanner } from '../intake/alertScanner.js';
import { Reconciler } from '../intake/reconciling/reconciler.js';
import { takeRises } from '../intake/takeRises.js';
import { FirstReads } from '../sync/firstReads.js';
import { syncIfDue } from '../sync/round.js';
import { Teller } from '../sync/teller.js';
import { Loop } from '../util/loop.js';
import type { ZabbixApi } from '../zabbix/api.js';

/** All that takes problems to Remedy and changes back, without the listeners and the housekeeping. */
export interface Workers {
  readonly dispatcher: Dispatcher;
  readonly scanner: AlertScanner;
  readonly reconciler: Reconciler;
  /** The further loops. Nothing has been started. */
  readonly loops: readonly Loop[];
}

export function wireWorkers(parts: Wiring, api: ZabbixApi | undefined): Workers {
  const { config, log } = parts;
  const dispatcher = new Dispatcher(parts);
  const scanner = new AlertScanner(parts, () => dispatcher.wake());
  const firstReads = new FirstReads(parts);
  if (config.sync.readNew) dispatcher.on('recorded', (attempts) => firstReads.note(attempts));
  const reconciler = new Reconciler(parts, () => dispatcher.wake());
  const teller = new Teller(parts, dispatcher, api);
  const loops = [
    new Loop('Looking for rises in severity', 2000, log, async () => {
      if (await takeRises(parts)) dispatcher.wake();
    }),
    new Loop('Sync', 1000, log, () => syncIfDue(parts, dispatcher)),
    reconciler.loop,
    new Loop('Telling Zabbix', 250, log, () => teller.step()),
    firstReads.loop,
  ];
  return { dispatcher, scanner, reconciler, loops };
}
