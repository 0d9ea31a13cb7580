import type { Desk } from '../../server/playground/simulator/desk.js';

export interface Move {
  number: string;
  from: string;
  to: string;
  at: number;
  byAgent: boolean;
}

const BY_HAND = { Assignee: 'On-call', Status_Reason: 'No Further Action Required', Resolution: 'Fixed by hand' };
const PACE_MS = 200;

/** Agents who resolve, close and reopen incidents at random, and a record of every change of status. */
export class Agents {
  readonly moves: Move[] = [];
  private acting = false;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly desk: Desk,
    private readonly roll: () => number,
    private readonly count: (name: string) => void,
  ) {
    const edit = desk.edit.bind(desk);
    desk.edit = (number, fields, ...rest) => {
      const from = desk.get(number)!.fields.Status!;
      edit(number, fields, ...rest);
      const to = desk.get(number)!.fields.Status!;
      if (to !== from) this.moves.push({ number, from, to, at: Date.now(), byAgent: this.acting });
    };
    this.timer = setInterval(() => this.act(), PACE_MS).unref();
  }

  stop() {
    clearInterval(this.timer);
  }

  private act() {
    const open = this.desk.all().filter(({ fields }) => fields.Status !== 'Closed');
    const resolved = open.filter(({ fields }) => fields.Status === 'Resolved');
    const die = this.roll();
    const [name, Status, among] =
      die < 500
        ? ['resolve', 'Resolved', open]
        : die < 700
          ? ['close', 'Closed', open]
          : ['reopen', 'In Progress', resolved];
    const incident = among[this.roll() % among.length];
    if (!incident) return;
    this.acting = true;
    this.desk.edit(incident.number, { ...BY_HAND, Status });
    this.acting = false;
    this.count(name);
  }
}
