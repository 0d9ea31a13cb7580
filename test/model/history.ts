// Reads what the bridge has written to Remedy as a list of entries, each about one problem.
import type { Deed } from './remedy.js';
import type { Message, Problem } from './zabbix.js';

/** One problem's share of a new incident or of a work note. */
export interface Entry {
  readonly deed: Deed;
  readonly problem: Problem;
  readonly text: string;
  /** The alert or request that it carries. The bridge's own notes have none. */
  readonly message?: Message;
  /** It says that the problem is still open although its incident has ended. */
  readonly stillOpen: boolean;
  /** It brings the problem to the incident, rather than telling of a later change. */
  readonly announces: boolean;
}

export const isActive = (status?: string) => status === 'Assigned' || status === 'In Progress';

export function entriesOf(deed: Deed, problems: readonly Problem[]): Entry[] {
  return deed.text.split('\n--------\n').flatMap((text) => {
    const problem = problems.find(({ eventid }) => eventid === /Zabbix event: (\d+)/.exec(text)?.[1]);
    if (!problem) return [];
    const stillOpen = text.includes('still open in Zabbix, although');
    // Both stillOpen and a rise in severity can quote the problem's first alert.
    const message = stillOpen ? undefined : problem.messages.findLast(({ token }) => text.includes(token));
    const announces = stillOpen || ['problem', 'request', 'raise'].includes(message?.kind ?? '');
    return { deed, problem, text, message, stillOpen, announces };
  });
}

/** The deeds so far, and what follows from them. */
export class History {
  readonly deeds: Deed[] = [];
  readonly entries: Entry[] = [];

  add(deed: Deed, entries: readonly Entry[]) {
    this.deeds.push(deed);
    if (!deed.withoutNote) this.entries.push(...entries);
  }

  statusOf(number?: string) {
    return this.deeds.findLast((deed) => deed.number === number)?.to;
  }

  isStorm(number: string) {
    return this.deeds.find((deed) => deed.number === number)!.text.startsWith('Storm');
  }

  lastChangeOf(number?: string) {
    return this.deeds.findLast((deed) => deed.number === number && deed.from !== deed.to);
  }

  announcements(test: (entry: Entry) => boolean) {
    return this.entries.filter((entry) => entry.announces && test(entry));
  }

  /** The incident that the problem was last brought to. */
  incidentOf(problem: Problem) {
    return this.announcements((entry) => entry.problem === problem).at(-1)?.deed.number;
  }

  /** The same for any problem that passes `test`. A storm incident is no trigger's or host's own. */
  lastOwnIncident(test: (problem: Problem) => boolean) {
    const seen = new Set<string>();
    const isFirst = ({ problem, deed }: Entry) => {
      const link = `${problem.eventid} ${deed.number}`;
      return !seen.has(link) && Boolean(seen.add(link));
    };
    const number = this.announcements((entry) => test(entry.problem) && isFirst(entry)).at(-1)?.deed.number;
    return number === undefined || this.isStorm(number) ? undefined : number;
  }

  problemsOn(number: string) {
    const everOn = new Set(this.announcements(({ deed }) => deed.number === number).map(({ problem }) => problem));
    return [...everOn].filter((problem) => this.incidentOf(problem) === number);
  }

  /** Whether the agent who did this could see the problem on that incident. */
  wasOn(problem: Problem, { number, at }: Deed) {
    return (
      this.announcements(({ deed, ...entry }) => entry.problem === problem && deed.number === number && deed.at <= at)
        .length > 0
    );
  }
}
