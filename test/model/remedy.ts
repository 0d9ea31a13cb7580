// The simulator's desk, called directly. It plays the faults, and keeps a record of all that happens to an incident.
import type { FieldValues, Incident } from '../../server/core/incident.js';
import { Desk, type StoredIncident } from '../../server/playground/simulator/desk.js';
import { Refusal } from '../../server/playground/simulator/form.js';
import { searchIncidents } from '../../server/playground/simulator/search.js';
import { change, submit } from '../../server/playground/simulator/workflow.js';
import { searchByMarker, searchByNumbers } from '../../server/remedy/reading.js';
import type { Remedy, WriteGuard } from '../../server/remedy/remedy.js';
import { RemedyError } from '../../server/remedy/remedyError.js';

export const ACCOUNT = 'zabbix';
const BY_HAND = { Assignee: 'On-call', Status_Reason: 'No Further Action Required', Resolution: 'Fixed by hand' };
const LATE_MS = 20_000;
const NEVER = new Promise<never>(() => undefined);

/** Something that has happened to an incident. */
export interface Deed {
  readonly at: number;
  /** For a write that Remedy committed late. */
  readonly sentAt?: number;
  readonly by: 'bridge' | 'agent';
  readonly number: string;
  /** Its status before, which a new one lacks, and after. */
  readonly from?: string;
  readonly to: string;
  /** The summary and text of the bridge's write. */
  readonly text: string;
  /** Over REST a new status and its work note are two calls, and this was only the first. */
  readonly withoutNote?: boolean;
}

export type WriteFault = 'loseReply' | 'lateCommit' | 'refuse' | 'crash';

export class ModelRemedy {
  readonly desk = new Desk(() => Date.now());
  readonly deeds: Deed[] = [];
  /** When the bridge tried to create, whatever came of it. */
  readonly createCalls: number[] = [];
  down = false;
  /** A read takes this long before it looks, and a write after it has taken effect. So no agent comes between the two. */
  latencyMs = 0;
  /** A firewall rejects each write that holds this. */
  rejected?: string;
  nextWrite?: WriteFault;
  onFault?: (fault: WriteFault) => void;
  /** The calls that are under way, and the writes that are yet to be committed. */
  busy = 0;

  constructor(private readonly api: 'soap' | 'rest') {
    this.desk.routing = () => ({ Status: 'Assigned', Assignee: 'On-call' });
  }

  setByAgent(number: string, Status: string) {
    const from = this.desk.get(number)!.fields.Status!;
    this.desk.edit(number, { ...BY_HAND, Status });
    this.deeds.push({ at: Date.now(), by: 'agent', number, from, to: Status, text: '' });
  }

  /** What one bridge has for its Remedy, until `isKilled`. */
  adapter(isKilled: () => boolean): Remedy {
    const { desk } = this;
    const read = async <T>(look: () => T) => {
      await this.reach(isKilled);
      await this.delay();
      return look();
    };
    const search = (qualification: string, limit = Infinity, start = 0) =>
      searchIncidents(desk, qualification, { start, limit });
    const adapter: Remedy = {
      describe: async () => ({ createTarget: 'the desk', listsNotes: true }),
      get: (number) => read(() => desk.get(number) && this.show(desk.get(number)!)),
      getMany: (numbers, options) => searchByNumbers(adapter, numbers, options),
      search: (text, limit, options) => read(() => search(text, limit, options?.start).map((one) => this.show(one))),
      findByMarker: (marker) => searchByMarker(adapter, marker),
      markersIn: (text) => read(() => byMarker(search(text))),
      markersInNotes: (number, markers) =>
        read(() => markers.filter((marker) => desk.get(number)?.notes.some(({ text }) => text.includes(marker)))),
      hasDuplicates: async () => false,
      notesOf: async () => [],
      notedIncidents: async () => [],
      create: async (fields, guard) => (await this.write(undefined, fields, guard, isKilled))!,
      modify: async ({ number }, fields, guard) => void (await this.write(number, fields, guard, isKilled)),
      close: async () => undefined,
    };
    return adapter;
  }

  /** Only REST has the dates. */
  private show({ number, fields, createdAt, resolvedAt }: StoredIncident): Incident {
    const inSeconds = (time?: number) => (this.api === 'rest' && time ? time - (time % 1000) : undefined);
    return {
      ...{ number, status: fields.Status!, assignee: fields.Assignee ?? '', group: fields.Assigned_Group ?? '' },
      ...{ fields: { ...fields }, createdAt: inSeconds(createdAt), resolvedAt: inSeconds(resolvedAt) },
    };
  }

  private async write(number: string | undefined, fields: FieldValues, guard: WriteGuard, isKilled: () => boolean) {
    if (!number) this.createCalls.push(Date.now());
    await this.reach(isKilled);
    guard();
    const values = Object.fromEntries(Object.entries(fields).map(([name, { value }]) => [name, value]));
    if (this.rejected && JSON.stringify(values).includes(this.rejected))
      throw new RemedyError('HTTP 403', { kind: 'transient', scope: 'link' });
    const fault = this.nextWrite;
    this.nextWrite = undefined;
    if (fault) this.onFault?.(fault);
    if (fault === 'refuse') throw new RemedyError('No such group', { kind: 'permanent', scope: 'call' });
    if (fault === 'lateCommit') this.commitLate(number, values);
    const written = fault === 'lateCommit' ? undefined : this.apply(number, values, fault !== undefined);
    await this.delay();
    if (isKilled()) await NEVER;
    if (fault) throw new RemedyError('No answer', { kind: 'unknown', scope: 'silence' });
    return written;
  }

  /** It is dropped if an agent has come first: that the bridge would then overwrite the agent is a stated limit. */
  private commitLate(number: string | undefined, values: Record<string, string>) {
    const sentAt = Date.now();
    setTimeout(() => {
      const overtaken = this.deeds.some((deed) => deed.number === number && deed.by === 'agent' && deed.at >= sentAt);
      if (!overtaken) this.apply(number, values, false, sentAt);
    }, LATE_MS);
  }

  private apply(
    number: string | undefined,
    { Action, ...values }: Record<string, string>,
    brokenOff: boolean,
    sentAt?: number,
  ) {
    const before = number ? this.desk.get(number)! : undefined;
    const from = before?.fields.Status ?? undefined;
    const text = [values.Summary ?? values.Work_Info_Summary, values.Notes ?? values.Work_Info_Notes].join('\n');
    const withoutNote = brokenOff && this.api === 'rest' && Action === 'MODIFY' && (values.Status ?? from) !== from;
    const applied = withoutNote ? { ...values, Work_Info_Summary: '', Work_Info_Notes: '' } : values;
    try {
      if (before) change(this.desk, before, applied, ACCOUNT);
      const incident = before ?? submit(this.desk, applied, ACCOUNT);
      const deed = { at: Date.now(), number: incident.number, from, to: incident.fields.Status!, text, withoutNote };
      this.deeds.push({ ...deed, sentAt, by: 'bridge' });
      return incident.number;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new RemedyError(error.message, { kind: 'permanent', scope: 'call' });
    }
  }

  private async reach(isKilled: () => boolean) {
    if (isKilled()) await NEVER;
    if (this.down) throw new RemedyError('Cannot reach Remedy', { kind: 'transient', scope: 'link', unsent: true });
  }

  private async delay() {
    if (this.latencyMs === 0) return;
    this.busy++;
    await new Promise((resolve) => setTimeout(resolve, this.latencyMs));
    this.busy--;
  }
}

function byMarker(incidents: StoredIncident[]) {
  const numbers = new Map<string, string[]>();
  for (const { number, fields } of incidents) {
    for (const [marker] of fields.Notes!.matchAll(/ZR-\w{20}/g))
      numbers.set(marker, [...(numbers.get(marker) ?? []), number]);
  }
  return numbers;
}
