// The bridge's own intake, dispatcher and sync, wired as `serve` does it, in this process.
import { wireParts } from '../../server/cli/wiring.js';
import { wireWorkers, type Workers } from '../../server/cli/workers.js';
import type { Config } from '../../server/config/config.js';
import type { Wiring } from '../../server/delivery/parts.js';
import { listUnattended } from '../../server/intake/unattended.js';
import { acknowledge } from '../../server/protocol/handlers/acknowledge.js';
import type { Rules } from '../../server/rules/rules.js';
import { failedDeliveryIds, retryDeliveries } from '../../server/store/queueAdmin.js';
import type { Log } from '../../server/util/log.js';
import { SEES_ALL } from '../../server/zabbix/users.js';
import type { ModelRemedy } from './remedy.js';
import type { TurnTakingDatabase } from './connection.js';

const ADMIN = { userid: '1', username: 'Admin', superAdmin: true, role: { allows: () => true } };

export interface Surroundings {
  readonly config: Config;
  readonly rules: Rules;
  readonly database: TurnTakingDatabase;
  readonly remedy: ModelRemedy;
  readonly api: { call(method: string, params: object): Promise<unknown> };
  readonly log: Log;
}

export class ModelBridge {
  private constructor(
    private readonly parts: Wiring & { database: TurnTakingDatabase },
    private readonly workers: Workers,
  ) {}

  static async start({ config, rules, database, remedy, api, log }: Surroundings) {
    const openAdapter = () => remedy.adapter(() => database.killed);
    const parts = Object.assign(await wireParts(config, database, log, { openAdapter }), { rules, database });
    const workers = wireWorkers(parts, api as any);
    for (const part of [workers.dispatcher, workers.scanner, ...workers.loops]) part.start();
    return new ModelBridge(parts, workers);
  }

  /** As by SIGKILL: it records nothing more. */
  kill() {
    const { scanner, loops } = this.workers;
    this.parts.database.killed = true;
    for (const part of [scanner, ...loops]) void part.stop();
  }

  /** An operator ticks the box, and does not wait for the result. */
  async request(eventid: string, message: string) {
    const call = { request: { events: [{ eventid, message }] }, user: ADMIN, deadline: performance.now() };
    await acknowledge(this.parts, this.workers.dispatcher, call as any);
  }

  unattended() {
    return listUnattended(this.parts, SEES_ALL, 1000);
  }

  async retryFailed() {
    await this.parts.database.exclusive(async (tx) => retryDeliveries(tx, await failedDeliveryIds(tx)));
    this.workers.dispatcher.wake();
  }
}
