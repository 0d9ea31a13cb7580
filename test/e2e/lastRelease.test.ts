// What only the last release stores, and going back to that release.
import { join } from 'node:path';
import { expect } from 'chai';
import { alerted, delivery } from '../support/halfWell.js';
import { buildRelease, hasCommit } from '../support/release.js';
import { MYSQL_KIND } from '../support/sites.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const COMMIT = 'dd2683c';
const rules = `flood: {limit: 1, per: 1h, by: "[host]"}
stillOpen: {after: 2s}
gather: {every: 1h}
autoResolve: {after: 0s}`;

describe(`the release ${COMMIT}`, () => {
  const config = {
    sync: { interval: '500ms' },
    delivery: { maxBackoff: '500ms', wait: '0s', operatorWords: 'ticked' },
  };
  const world = useWorld({ database: MYSQL_KIND, upTo: 'bridge', rules, config });
  let bin: string;
  before(async function () {
    if (!(await hasCommit(COMMIT))) this.skip();
    bin = join(await buildRelease(COMMIT), 'bin/zabbix-remedy.js');
  });

  async function goBack() {
    await world.bridge.stop();
    world.bridge = world.spawn(['serve', '--config', world.setup.file], {}, bin);
    await world.bridge.printed(/is ready/);
  }
  const ticketed = async (host: string) => {
    const eventid = await alerted(world, {}, { host });
    return { eventid, incident: await world.incidentOf(eventid) };
  };
  const stored = (query: string, id: string) => waitFor(query, async () => (await world.zabbix.rows(query, [id]))[0]);

  it('leaves a storm, a redelivery and a needless update that this one takes as such', async () => {
    await goBack();
    const outlived = await ticketed('alone');
    await ticketed('rack');
    const storm = await ticketed('rack');
    world.desk.edit(outlived.incident.number, { Status: 'Resolved' });
    await stored(
      "SELECT 1 FROM remedy_incident WHERE externalid = ? AND status = 'Resolved'",
      outlived.incident.number,
    );
    await world.remedy.down();
    await stored("SELECT 1 FROM remedy_finding WHERE eventid = ? AND finding = 'renewed'", outlived.eventid);
    await world.alert(outlived.eventid, { kind: 'update', message: 'For Zabbix only' });
    await world.bridge.stop();

    await world.remedy.up();
    await world.startBridge();
    await world.drained();
    expect(outlived.incident.fields.Status).to.equal('Assigned');
    expect(outlived.incident.notes.map(({ text }) => text.split(',')[0])).to.deep.equal([
      'The problem is still open in Zabbix',
    ]);
    expect((await ticketed('rack')).incident).to.equal(storm.incident);
    expect(await world.acknowledge(storm.eventid)).to.include({ action: 'create' });
  });

  it('starts again on what this one has stored, and delivers the notes that were waiting', async () => {
    const { eventid, incident } = await ticketed('back');
    for (const subject of ['First', 'Second']) {
      await world.alert(eventid, { subject });
      await delivery(world, eventid, ({ externalid }) => externalid === incident.number);
    }
    expect(incident.notes).to.have.length(1);
    world.write('rules.yaml', '');
    await goBack();
    await world.drained();
    expect(incident.notes.map(({ summary }) => summary)).to.deep.equal(['First', 'Second']);
    expect((await ticketed('later')).incident.fields.Status).to.equal('New');
  });
});
