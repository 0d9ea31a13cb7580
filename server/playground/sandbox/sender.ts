import { exchange } from '../../protocol/tcpClient.js';
import { waitFor } from '../../util/wait.js';

export interface TrapperValue {
  readonly host: string;
  readonly key: string;
  readonly value: string;
  /** When it was measured, in seconds. By default that is when it arrives. */
  readonly clock?: number;
}

const TIMEOUT_MS = 30_000;
const BATCH_SIZE = 250;

async function countAccepted(port: number, data: readonly TrapperValue[]): Promise<number> {
  const request = JSON.stringify({ request: 'sender data', data });
  const reply = await exchange({ host: '127.0.0.1', port }, request, TIMEOUT_MS);
  const processed = /processed: (\d+)/.exec(reply)?.[1];
  if (processed === undefined) throw new Error(`Zabbix refused the values: ${reply}`);
  return Number(processed);
}

/**
 * Delivers each value once, in order. Zabbix tells how many values it took but not which, so only a value that went
 * alone can be repeated: an item's first one does, and the others go in batches.
 */
export async function sendValues(port: number, values: readonly TrapperValue[]): Promise<void> {
  const known = new Set<string>();
  const batch: TrapperValue[] = [];
  const flush = async (): Promise<void> => {
    const data = batch.splice(0);
    if (data.length === 0) return;
    const accepted = await countAccepted(port, data);
    if (accepted < data.length) throw new Error(`Zabbix took only ${accepted} of ${data.length} values.`);
  };

  for (const value of values) {
    const item = `${value.host}:${value.key}`;
    if (known.has(item)) {
      if (batch.push(value) === BATCH_SIZE) await flush();
      continue;
    }
    await flush();
    const accepted = async (): Promise<boolean> => (await countAccepted(port, [value])) === 1;
    await waitFor(`Zabbix to accept a value for the trapper item ${item}`, accepted, TIMEOUT_MS);
    known.add(item);
  }
  await flush();
}
