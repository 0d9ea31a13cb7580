import { waitFor } from '../../util/wait.js';
import type { ZabbixApi } from '../../zabbix/api.js';
import type { Sandbox } from './sandbox.js';

export interface TrapperOptions {
  readonly hostid: string;
  readonly host: string;
  readonly key: string;
  /** The trigger's properties, as the API takes them. */
  readonly trigger: object;
}

const TRAPPER = 2;
const TEXT = 4;

/** A trapper item with a trigger that is a problem for every value but OK. */
export class TrapperTrigger {
  private constructor(
    private readonly sandbox: Sandbox,
    private readonly api: ZabbixApi,
    readonly host: string,
    readonly key: string,
    readonly triggerid: string,
  ) {}

  static async create(
    sandbox: Sandbox,
    api: ZabbixApi,
    { hostid, host, key, trigger }: TrapperOptions,
  ): Promise<TrapperTrigger> {
    await api.call('item.create', { hostid, name: key, key_: key, type: TRAPPER, value_type: TEXT });
    const expression = `last(/${host}/${key})<>"OK"`;
    const { triggerids } = await api.call<{ triggerids: string[] }>('trigger.create', { expression, ...trigger });
    return new TrapperTrigger(sandbox, api, host, key, triggerids[0] ?? '');
  }

  /** Returns the problem's event ID. `clock` dates the value, in seconds. */
  raise(value = 'failed', clock?: number): Promise<string> {
    return this.send(value, clock);
  }

  /** Returns the recovery's event ID. */
  recover(clock?: number): Promise<string> {
    return this.send('OK', clock);
  }

  private async send(value: string, clock?: number): Promise<string> {
    const before = await this.lastEvent();
    await this.sandbox.send([{ host: this.host, key: this.key, value, clock }]);
    return waitFor(`an event of trigger ${this.triggerid}`, async () => {
      const eventid = await this.lastEvent();
      return eventid !== before && eventid;
    });
  }

  private async lastEvent(): Promise<string | undefined> {
    const newest = {
      output: ['eventid'],
      objectids: [this.triggerid],
      sortfield: 'eventid',
      sortorder: 'DESC',
      limit: 1,
    };
    return (await this.api.call<{ eventid: string }[]>('event.get', newest))[0]?.eventid;
  }
}
