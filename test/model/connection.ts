// How a run talks to the real database. All of it is one transaction, which is rolled back at the end.
import { Database, type Sql } from '../../server/database/database.js';
import type { VirtualTime } from './virtualTime.js';

const NEVER = new Promise<never>(() => undefined);
/** Many times what a run takes. */
const MOST_WRITES = 50_000;
const ONE_STATE = 'SELECT value FROM remedy_state WHERE name = ?';

export const tableWrittenBy = (statement: string) =>
  /^\s*(?:INSERT INTO|UPDATE|DELETE FROM) (\w+)/.exec(statement)?.[1];

/**
 * Most of a bridge's queries only ask whether there is anything new. This answers a query from memory for as long as no
 * table that it names has been written to. All writes pass through here, so the answer is the one that the database would give.
 */
export function withMemory(sql: Sql): Sql {
  let writes = 0;
  const answers = new Map<string, { rows: unknown[]; query: string; values: readonly unknown[] }>();
  const forget = (statement: string, written: readonly unknown[]) => {
    const table = tableWrittenBy(statement)!;
    // A row that is deleted from one of Zabbix's own tables takes others along.
    if (statement.startsWith('DELETE') && !/^(remedy_|ticket)/.test(table)) answers.clear();
    for (const [key, { query, values }] of answers) {
      const isOtherState = query === ONE_STATE && !written.includes(values[0]);
      if (!isOtherState && query.includes(table)) answers.delete(key);
    }
  };
  return {
    dialect: sql.dialect,
    now: () => Date.now(),
    async rows<T>(query: string, values: readonly unknown[] = []) {
      const key = `${query}\0${values.join('\0')}`;
      if (!answers.has(key)) answers.set(key, { rows: await sql.rows(query, values), query, values });
      return [...answers.get(key)!.rows] as T[];
    },
    async run(statement, values = []) {
      if (++writes > MOST_WRITES) throw new Error(`The database failed: the bridge never comes to rest. ${statement}`);
      const matched = await sql.run(statement, values);
      if (matched > 0) forget(statement, values.flat(2));
      return matched;
    },
  };
}

/** One bridge's use of that connection. Its jobs take turns, which makes each as exclusive as the lock would. */
export class TurnTakingDatabase extends Database {
  /** A bridge that has been killed gets no answer any more. */
  killed = false;
  private readonly watched: Sql;

  constructor(
    sql: Sql,
    private readonly time: VirtualTime,
    url: string,
    onWrite: (statement: string) => void,
  ) {
    super({ database: url });
    this.watched = { ...sql, run: (statement, values) => (onWrite(statement), sql.run(statement, values)) };
  }

  override connected<T>(work: (sql: any) => Promise<T>) {
    if (this.killed) return NEVER;
    return this.time.inTurn(() => work(this.watched)).then((result) => (this.killed ? NEVER : result));
  }

  override exclusive<T>(work: (tx: any) => Promise<T>) {
    return this.connected(work);
  }
}
