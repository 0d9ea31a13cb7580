import { expect } from 'chai';
import { ALERTING_NAMES } from '../../server/setup/alerting.js';
import { waitFor } from '../support/wait.js';
import { COLD_START_MS, World } from '../support/world.js';
import type { Zabbix } from '../support/zabbix.js';

const LONG_AGO = Math.floor(Date.now() / 1000) - 3600;
const TAGS = [{ tag: 'team', value: 'dba' }];

/** The columns that the bridge reads. */
const QUERIES = {
  events: `SELECT eventid, source, object, value, name, severity, CASE WHEN clock = ${LONG_AGO} THEN 1 ELSE 0 END AS dated
    FROM events WHERE source = 0 ORDER BY eventid`,
  problem: 'SELECT eventid, source, object, name, severity, r_eventid, cause_eventid FROM problem ORDER BY eventid',
  recoveries: 'SELECT * FROM event_recovery ORDER BY eventid',
  tags: "SELECT eventid, tag, value FROM event_tag WHERE tag = 'team' ORDER BY eventid",
  symptoms: 'SELECT * FROM event_symptom',
  suppressed: 'SELECT eventid FROM event_suppress',
  alerts: `SELECT eventid, p_eventid, acknowledgeid, sendto, status, alerttype, CASE WHEN clock > ${LONG_AGO} THEN 1 ELSE 0 END AS recent
    FROM alerts ORDER BY alertid`,
};

/** What only a server does, each with a wait for its result or with the rows that stand in for it. */
interface Server {
  alerted(alert: { eventid: string; recoveryid?: string; acknowledgeid?: string }): Promise<unknown>;
  markSymptom(eventid: string, cause: string): Promise<unknown>;
  suppress(eventid: string): Promise<unknown>;
}

function realServer(zabbix: Zabbix): Server {
  let alerts = 0;
  const rowsIn = (query: string, count = 1) => waitFor(query, async () => (await zabbix.rows(query)).length >= count);
  return {
    alerted: () => rowsIn('SELECT 1 FROM alerts WHERE status = 1', ++alerts),
    async markSymptom(eventids, cause_eventid) {
      await zabbix.call('event.acknowledge', { eventids, action: 256, cause_eventid });
      await rowsIn(QUERIES.symptoms);
    },
    async suppress(eventids) {
      await zabbix.call('event.acknowledge', { eventids, action: 32, suppress_until: 0 });
      await rowsIn(QUERIES.suppressed);
    },
  };
}

async function standIn(zabbix: Zabbix): Promise<Server> {
  const { serverRows } = zabbix;
  const [{ actionid }] = await zabbix.call('action.get', { filter: { name: ALERTING_NAMES.action } });
  const { mediatypeid } = await zabbix.mediaType();
  const common = { actionid, mediatypeid, userid: '1', sendto: 'noc', subject: '', message: '' };
  return {
    alerted: (alert) => serverRows.alert({ ...common, ...alert }),
    markSymptom: (eventid, cause) => serverRows.markSymptom(eventid, cause),
    suppress: (eventid) => serverRows.suppress(eventid),
  };
}

async function rowsAfterScript(isReal: boolean) {
  const world = new World({ upTo: 'bridge', server: isReal });
  try {
    await world.start();
    // The bridge is only there to take the alerts, and adds no messages.
    await world.restartBridge({ zabbix: { token: undefined } });
    const { zabbix } = world;
    await world.addAction(2);
    const server = isReal ? realServer(zabbix) : await standIn(zabbix);
    const comment = async (eventid: string, recoveryid?: string) => {
      await zabbix.call('event.acknowledge', { eventids: eventid, action: 4, message: 'Looking' });
      const { acknowledgeid } = (await zabbix.updates(eventid)).at(-1);
      await server.alerted({ eventid, recoveryid, acknowledgeid });
    };

    const trigger = await zabbix.trigger({ description: 'Disk full', tags: TAGS });
    const eventid = await trigger.raise('full', LONG_AGO);
    await server.alerted({ eventid });
    await comment(eventid);
    const recoveryid = await trigger.recover();
    await server.alerted({ eventid, recoveryid });
    await comment(eventid, recoveryid);

    const many = await zabbix.trigger({ description: 'Trap', type: 1, priority: 1 });
    const [cause, symptom] = [await many.raise('1'), await many.raise('2')];
    await server.markSymptom(symptom, cause);
    await server.suppress(cause);
    const open = await zabbix.rows(QUERIES.problem);
    await many.recover();

    const tables = await Promise.all(
      Object.entries(QUERIES).map(async ([name, sql]) => [name, await zabbix.rows(sql)]),
    );
    return { open, ...Object.fromEntries(tables) };
  } finally {
    await world.stop();
  }
}

describe("the rows that tests write in place of Zabbix's server", () => {
  it('are those of a real server', async function () {
    this.timeout(COLD_START_MS);
    const real = await rowsAfterScript(true);
    expect(real.alerts).to.have.length(4);
    expect(await rowsAfterScript(false)).to.deep.equal(real);
  });
});
