// Writes the rows that Zabbix's server would write, for tests that do not need the server itself.
// `serverRows.test.ts` compares them with those of a real one.
import type { Sql } from '../../server/database/database.js';
import { insertRows } from '../../server/database/insert.js';
import type { TrapperValue } from '../../server/playground/sandbox/sender.js';

export interface TriggerRow {
  triggerid: string;
  name: string;
  severity: number;
  tags?: { tag: string; value: string }[];
}

export interface AlertRow {
  actionid: string;
  userid: string;
  mediatypeid: string;
  sendto: string;
  /** The problem. */
  eventid: string;
  recoveryid?: string;
  acknowledgeid?: string;
  step?: number;
  subject: string;
  message: string;
}

const SENT = 1;
const seconds = (ms: number) => Math.floor(ms / 1000);
const moment = (ms: number) => ({ clock: seconds(ms), ns: (ms % 1000) * 1e6 });

export class ServerRows {
  /** Like the server, it gives out IDs from memory. */
  private readonly lastIds: Record<string, number> = {};

  constructor(private readonly sql: Sql) {}

  nextId(table: string) {
    return String((this.lastIds[table] = (this.lastIds[table] ?? 0) + 1));
  }

  /** Returns the event's ID. `datedAt` is the time that the sender gave the value. */
  async problem({ triggerid, name, severity, tags = [] }: TriggerRow, datedAt = Date.now()) {
    const eventid = this.nextId('events');
    const row = { eventid, objectid: triggerid, ...moment(datedAt), name, severity };
    await insertRows(this.sql, 'events', [{ ...row, value: 1 }]);
    await insertRows(this.sql, 'problem', [row]);
    for (const [table, key] of Object.entries({ event_tag: 'eventtagid', problem_tag: 'problemtagid' })) {
      const rows = tags.map((tag) => ({ [key]: this.nextId(table), eventid, ...tag }));
      await insertRows(this.sql, table, rows);
    }
    return eventid;
  }

  /** Ends these problems of the trigger, and returns the recovery's event ID. `by` is for an end that no value brought. */
  async recovery(
    { triggerid, name, tags = [] }: TriggerRow,
    problems: string[],
    datedAt = Date.now(),
    by: { userid?: string; correlationid?: string; c_eventid?: string } = {},
  ) {
    const r_eventid = this.nextId('events');
    const { clock, ns } = moment(datedAt);
    await insertRows(this.sql, 'events', [{ eventid: r_eventid, objectid: triggerid, clock, ns, name }]);
    const tagRows = tags.map((tag) => ({ eventtagid: this.nextId('event_tag'), eventid: r_eventid, ...tag }));
    await insertRows(this.sql, 'event_tag', tagRows);
    await insertRows(
      this.sql,
      'event_recovery',
      problems.map((eventid) => ({ eventid, r_eventid, ...by })),
    );
    await this.sql.run(
      'UPDATE problem SET r_eventid = ?, r_clock = ?, r_ns = ?, userid = ?, correlationid = ? WHERE eventid IN (?)',
      [r_eventid, clock, ns, by.userid ?? null, by.correlationid ?? null, problems],
    );
    return r_eventid;
  }

  /** An alert that the webhook has taken. Once a problem has ended, its alerts stand under the recovery. */
  async alert({ eventid, recoveryid, acknowledgeid, step = 1, ...rest }: AlertRow) {
    const row = {
      ...rest,
      alertid: this.nextId('alerts'),
      eventid: recoveryid ?? eventid,
      p_eventid: recoveryid ? eventid : null,
      acknowledgeid: acknowledgeid ?? null,
      esc_step: step,
      clock: seconds(Date.now()),
      status: SENT,
      parameters: '{}',
    };
    await insertRows(this.sql, 'alerts', [row]);
  }

  /** A maintenance begins for this problem. */
  async suppress(eventid: string) {
    await insertRows(this.sql, 'event_suppress', [{ event_suppressid: this.nextId('event_suppress'), eventid }]);
  }

  async unsuppress(eventid: string) {
    await this.sql.run('DELETE FROM event_suppress WHERE eventid = ?', [eventid]);
  }

  async markSymptom(eventid: string, cause: string) {
    await insertRows(this.sql, 'event_symptom', [{ eventid, cause_eventid: cause }]);
    await this.sql.run('UPDATE problem SET cause_eventid = ? WHERE eventid = ?', [cause, eventid]);
  }

  /** Takes trapper values for triggers that are a problem for every value but OK. */
  async receive(values: readonly TrapperValue[]) {
    for (const { host, key, value, clock } of values) {
      const datedAt = clock && clock * 1000;
      for (const { multiple, ...trigger } of await this.triggersOn(host, key)) {
        const open = await this.sql.rows<{ eventid: string }>(
          'SELECT eventid FROM problem WHERE source = 0 AND object = 0 AND objectid = ? AND r_eventid IS NULL',
          [trigger.triggerid],
        );
        const eventids = open.map(({ eventid }) => eventid);
        if (value === 'OK' && open.length > 0) await this.recovery(trigger, eventids, datedAt);
        if (value !== 'OK' && (multiple || open.length === 0)) await this.problem(trigger, datedAt);
      }
    }
  }

  private async triggersOn(host: string, key: string) {
    const triggers = await this.sql.rows<TriggerRow & { hostid: string; multiple: number }>(
      `SELECT t.triggerid, t.description AS name, t.priority AS severity, t.type AS multiple, h.hostid FROM hosts h
       JOIN items i ON i.hostid = h.hostid JOIN functions f ON f.itemid = i.itemid JOIN triggers t ON t.triggerid = f.triggerid
       WHERE h.host = ? AND i.key_ = ?`,
      [host, key],
    );
    for (const trigger of triggers) {
      trigger.tags = await this.sql.rows(
        `SELECT tag, value FROM trigger_tag WHERE triggerid = ?
         UNION SELECT tag, value FROM host_tag WHERE hostid = ? ORDER BY tag, value`,
        [trigger.triggerid, trigger.hostid],
      );
    }
    return triggers;
  }
}
