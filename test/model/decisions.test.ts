// Whose decision stands, where several features meet.
import { expect } from 'chai';
import { entriesOf, PER_HOST } from '../support/crowd.js';
import { DATABASES } from '../support/sites.js';
import { MINUTE } from './scenario.js';
import { useSite } from './site.js';
import { onStage, type Stage } from './stage.js';

const SECOND = 1000;
const closeWhen = (status: string) =>
  `updateZabbix: {close: {pattern: "[Status]", conditions: [{equals: ${status}, value: "true"}]}}`;
const statuses = ({ remedy }: Stage) => remedy.desk.all().map(({ fields }) => fields.Status);

/** Fires the first trigger, and returns its problem with the incident that it has a moment later. */
async function ticketed(stage: Stage) {
  const problem = await stage.zabbix.fire(stage.zabbix.triggers[0]);
  await stage.pass(5 * SECOND);
  return { problem, incident: stage.remedy.desk.all().at(-1)! };
}

describe(`a decision, on ${DATABASES[0].name}`, () => {
  const site = useSite(DATABASES[0].database);
  const scene = (rules: string, work: (stage: Stage) => Promise<void>, api?: 'rest') => () =>
    onStage(site, { rules, api }, work);

  it(
    "of the bridge's own to resolve keeps no later problem away (field case 79)",
    scene(`${PER_HOST}gather: {every: 10m}\nautoResolve: {after: 5m}`, async (stage) => {
      const { zabbix } = stage;
      const { problem, incident } = await ticketed(stage);
      await zabbix.comment(problem);
      await stage.pass(5 * SECOND);
      await zabbix.recover(problem);
      await stage.passBy(7 * MINUTE);
      const disaster = await zabbix.fire(zabbix.triggers[1]);
      await stage.pass(30 * SECOND);
      await zabbix.recover(disaster);
      await stage.passBy(22 * MINUTE);
      expect(
        entriesOf(incident)
          .map(({ text }) => text)
          .join(),
      ).to.include(disaster.messages[0].token);
      expect(statuses(stage)).to.deep.equal(['Resolved']);
    }),
  );

  for (const ending of ['Resolved', 'Closed']) {
    it(`to make a storm incident ${ending} is overturned once, in few notes (field case 80)`, () => {
      const triggers = Array.from({ length: 151 }, () => ({ host: 'north', severity: 4 }));
      return onStage(site, { rules: 'flood: {limit: 1, per: 1h}\nstillOpen: {after: 5s}', triggers }, async (stage) => {
        const { zabbix, remedy } = stage;
        for (const trigger of zabbix.triggers) await zabbix.fire(trigger);
        await stage.pass(MINUTE);
        const storm = () => remedy.desk.all().at(-1)!;
        const first = storm();
        remedy.latencyMs = 400;
        remedy.setByAgent(first.number, ending);
        for (let round = 0; round < 30; round++) {
          await stage.pass(10 * SECOND);
          if (ending === 'Resolved' && first.fields.Status !== ending) remedy.setByAgent(first.number, ending);
        }
        const overturns = remedy.deeds.filter(
          ({ by, from, at }) => by === 'bridge' && at > first.createdAt && (from ?? ending) === ending,
        );
        expect(overturns.filter(({ to }) => to === 'Assigned')).to.have.length(1);
        if (ending === 'Resolved') expect(statuses(stage)).to.deep.equal(['Assigned', 'Resolved']);
        else expect(entriesOf(storm())).to.have.length(149);
        expect(storm().notes.length).to.be.below(12);
      });
    });
  }

  it(
    'to close an earlier incident leaves the problem open (field case 81)',
    scene(`stillOpen: {after: 1m, action: create}\nautoResolve: {after: 1m}\n${closeWhen('Closed')}`, async (stage) => {
      const { problem, incident } = await ticketed(stage);
      stage.remedy.setByAgent(incident.number, 'Resolved');
      await stage.passBy(5 * MINUTE);
      stage.remedy.setByAgent(stage.remedy.desk.all()[1].number, 'In Progress');
      stage.remedy.setByAgent(incident.number, 'Closed');
      await stage.passBy(5 * MINUTE);
      expect(problem.endedAt).to.equal(undefined);
      expect(statuses(stage)).to.deep.equal(['Closed', 'In Progress']);
    }),
  );

  it(
    'to resolve closes no problem that has reopened the incident since',
    scene(closeWhen('Resolved'), async (stage) => {
      const { problem, incident } = await ticketed(stage);
      stage.remedy.setByAgent(incident.number, 'Resolved');
      await stage.pass(2 * SECOND);
      await stage.request(problem);
      await stage.passBy(MINUTE);
      expect([problem.endedAt, ...statuses(stage)]).to.deep.equal([undefined, 'Assigned']);
    }),
  );

  for (const api of [undefined, 'rest'] as const) {
    it(
      `to resolve stands against an operator's earlier request, over ${api ? 'REST' : 'SOAP'} (field case 82)`,
      scene(
        '',
        async (stage) => {
          const { problem, incident } = await ticketed(stage);
          stage.remedy.down = true;
          await stage.request(problem);
          await stage.pass(5 * SECOND);
          await stage.zabbix.recover(problem);
          await stage.pass(5 * SECOND);
          stage.remedy.setByAgent(incident.number, 'Resolved');
          stage.remedy.down = false;
          await stage.passBy(5 * MINUTE);
          expect(statuses(stage)).to.deep.equal(['Resolved']);
          expect(incident.notes[0].text).to.include('[request');
        },
        api,
      ),
    );
  }

  it(
    "to cancel is overturned once by an action's endless steps, and again only by an operator (field case 83)",
    scene('', async (stage) => {
      const { problem } = await ticketed(stage);
      for (let step = 0; step < 5; step++) {
        const { number, fields } = stage.remedy.desk.all().at(-1)!;
        if (fields.Status !== 'Cancelled') stage.remedy.setByAgent(number, 'Cancelled');
        await stage.pass(MINUTE);
        await stage.zabbix.repeat(problem);
        await stage.pass(5 * SECOND);
      }
      expect(statuses(stage)).to.deep.equal(['Cancelled', 'Cancelled']);
      expect(await stage.unattended()).to.have.length(1);
      await stage.request(problem);
      expect(statuses(stage)).to.deep.equal(['Cancelled', 'Cancelled', 'Assigned']);
    }),
  );

  it(
    'to close a second time stands against a step that is read only after the recovery',
    scene('stillOpen: {after: 1m}', async (stage) => {
      const { problem } = await ticketed(stage);
      for (const at of [0, 1]) {
        stage.remedy.setByAgent(stage.remedy.desk.all()[at].number, 'Closed');
        await stage.passBy(4 * MINUTE);
      }
      stage.stopBridge();
      await stage.zabbix.repeat(problem);
      await stage.pass(5 * SECOND);
      await stage.zabbix.recover(problem);
      stage.remedy.down = true;
      await stage.startBridge();
      await stage.passBy(2 * MINUTE);
      stage.remedy.down = false;
      await stage.passBy(2 * MINUTE);
      expect(statuses(stage)).to.deep.equal(['Closed', 'Closed']);
    }),
  );

  it(
    'to resolve stands against a problem whose trigger was deleted before the bridge noticed',
    scene('gather: {every: 10m}', async (stage) => {
      const { zabbix, remedy } = stage;
      const { problem, incident } = await ticketed(stage);
      await zabbix.recover(problem);
      await stage.pass(5 * SECOND);
      await ticketed(stage);
      await zabbix.recreate(problem.trigger);
      await stage.pass(5 * SECOND);
      remedy.setByAgent(incident.number, 'Resolved');
      remedy.down = true;
      await stage.passBy(2 * MINUTE);
      remedy.down = false;
      await stage.passBy(3 * MINUTE);
      expect(statuses(stage)).to.deep.equal(['Resolved']);
    }),
  );

  for (const skewMs of [-10 * MINUTE, 10 * MINUTE]) {
    it(
      `to resolve waits from when a recovery arrives that is dated ${skewMs < 0 ? 'earlier' : 'later'} (field case 84)`,
      scene('autoResolve: {after: 3m}', async (stage) => {
        const { problem } = await ticketed(stage);
        await stage.pass(15 * MINUTE);
        await stage.zabbix.recover(problem, skewMs);
        await stage.passBy(175 * SECOND);
        expect(statuses(stage)).to.deep.equal(['Assigned']);
        await stage.passBy(80 * SECOND);
        expect(statuses(stage)).to.deep.equal(['Resolved']);
      }),
    );
  }

  it(
    'to close keeps no problem away that arrives later with an earlier date (field case 85)',
    scene('', async (stage) => {
      const { zabbix } = stage;
      const { problem, incident } = await ticketed(stage);
      await zabbix.recover(problem);
      await stage.pass(5 * SECOND);
      stage.remedy.setByAgent(incident.number, 'Closed');
      await stage.pass(5 * SECOND);
      await zabbix.recover(await zabbix.fire(problem.trigger, -60 * MINUTE), -59 * MINUTE);
      await stage.pass(5 * SECOND);
      expect(statuses(stage)).to.deep.equal(['Closed', 'Assigned']);
    }),
  );

  it(
    "of the bridge's own to reopen is known as that, although its reply was lost (field case 128)",
    scene('autoResolve: {after: 1m}', async (stage) => {
      const { zabbix, remedy } = stage;
      const { problem, incident } = await ticketed(stage);
      await zabbix.recover(problem);
      await stage.passBy(3 * MINUTE);
      expect(statuses(stage)).to.deep.equal(['Resolved']);
      remedy.nextWrite = 'loseReply';
      await zabbix.recover(await zabbix.fire(problem.trigger));
      await stage.pass(5 * SECOND);
      expect(incident.fields.Status).to.equal('Assigned');
      await stage.passBy(5 * MINUTE);
      expect(statuses(stage)).to.deep.equal(['Resolved']);
    }),
  );

  for (const ending of ['Resolved', 'Closed']) {
    it(
      `to make an incident ${ending} stands against a problem whose events have been purged (field case 131)`,
      scene('', async (stage) => {
        const { zabbix, remedy } = stage;
        const { problem, incident } = await ticketed(stage);
        await zabbix.recover(problem);
        await stage.pass(5 * SECOND);
        remedy.down = true;
        await zabbix.recover(await zabbix.fire(problem.trigger));
        await stage.pass(5 * SECOND);
        remedy.setByAgent(incident.number, ending);
        await zabbix.recreate(problem.trigger);
        await stage.sql.run('DELETE FROM events WHERE objectid = ?', [problem.triggerid]);
        remedy.down = false;
        await stage.passBy(5 * MINUTE);
        expect(statuses(stage)).to.deep.equal([ending]);
      }),
    );
  }

  it(
    "to close stands against the retry of a failure that an operator's ticket has settled (field case 132)",
    scene('', async (stage) => {
      stage.remedy.nextWrite = 'refuse';
      const problem = await stage.zabbix.fire(stage.zabbix.triggers[0]);
      await stage.pass(5 * SECOND);
      await stage.request(problem);
      await stage.pass(5 * SECOND);
      stage.remedy.setByAgent(stage.remedy.desk.all()[0].number, 'Closed');
      await stage.passBy(2 * MINUTE);
      expect(await stage.sql.rows("SELECT 1 FROM remedy_delivery WHERE state = 'failed'")).to.be.empty;
      expect((await stage.unattended()).map(({ cause }) => cause)).to.deep.equal(['incident_ended']);
      await stage.retryFailed();
      await stage.pass(5 * SECOND);
      expect(statuses(stage)).to.deep.equal(['Closed']);
    }),
  );
});
