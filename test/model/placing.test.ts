// Which incident a problem gets, where several features meet.
import { expect } from 'chai';
import { entriesOf, PER_HOST } from '../support/crowd.js';
import { recipe } from '../support/docs.js';
import { DATABASES } from '../support/sites.js';
import { MINUTE } from './scenario.js';
import { useSite } from './site.js';
import { onStage, type Stage } from './stage.js';

const SECOND = 1000;
const { database, name } = DATABASES.at(-1)!;
const alike = (length: number) => Array.from({ length }, () => ({ host: 'north', severity: 4 }));
const kinds = ({ remedy }: Stage) =>
  remedy.desk.all().map(({ fields }) => (fields.Summary!.startsWith('Storm') ? 'storm' : 'own'));

async function fire(stage: Stage, trigger: number) {
  const problem = await stage.zabbix.fire(stage.zabbix.triggers[trigger]);
  await stage.pass(2 * SECOND);
  return problem;
}

describe(`a problem's incident, on ${name}`, () => {
  const site = useSite(database);

  it('is not made while its trigger depends on one that is in problem (field case 87)', () =>
    onStage(site, { rules: 'stillOpen: {after: 1m}' }, async (stage) => {
      await fire(stage, 4);
      const master = await fire(stage, 0);
      stage.remedy.setByAgent(stage.remedy.desk.all()[0].number, 'Cancelled');
      await stage.passBy(5 * MINUTE);
      expect([kinds(stage).length, await stage.unattended()]).to.deep.equal([2, []]);
      await stage.zabbix.recover(master);
      await stage.passBy(3 * MINUTE);
      expect(kinds(stage)).to.have.length(3);
    }));

  it('is the storm incident for all that came beyond the limit, however long their note waits (field case 90)', () =>
    onStage(
      site,
      { rules: 'flood: {limit: 3, per: 20s}\ngather: {every: 45s}', triggers: alike(31) },
      async (stage) => {
        const { zabbix, remedy } = stage;
        const problems = [];
        for (const trigger of zabbix.triggers.slice(0, 30)) problems.push(await zabbix.fire(trigger));
        await stage.passBy(25 * SECOND, SECOND);
        // One of a trigger that is waiting there, and one of another.
        await zabbix.recover(problems[29]);
        for (const trigger of [29, 30]) await fire(stage, trigger);
        expect(kinds(stage)).to.deep.equal(['own', 'own', 'own', 'storm', 'own', 'own']);
        await stage.passBy(2 * MINUTE);
        expect(kinds(stage)).to.have.length(6);
        expect(entriesOf(remedy.desk.all()[3])).to.have.length(27);
      },
    ));

  it('is its own once it has left a storm, and is renewed when that ends (field case 91)', () =>
    onStage(site, { rules: 'flood: {limit: 1, per: 1m}\nstillOpen: {after: 3m}' }, async (stage) => {
      await fire(stage, 0);
      const problem = await fire(stage, 1);
      await stage.request(problem);
      stage.remedy.setByAgent(stage.remedy.desk.all()[2].number, 'Closed');
      await stage.passBy(2 * MINUTE);
      expect((await stage.unattended()).map(({ eventid }) => eventid)).to.deep.equal([problem.eventid]);
      await stage.passBy(4 * MINUTE);
      expect(kinds(stage)).to.deep.equal(['own', 'storm', 'own', 'own']);
    }));

  it('is renewed although a comment on it was once refused (field case 91)', () =>
    onStage(site, { rules: 'stillOpen: {after: 1m}' }, async (stage) => {
      const problem = await fire(stage, 0);
      stage.remedy.nextWrite = 'refuse';
      await stage.zabbix.comment(problem);
      await stage.pass(5 * SECOND);
      stage.remedy.setByAgent(stage.remedy.desk.all()[0].number, 'Closed');
      await stage.passBy(5 * MINUTE);
      expect(kinds(stage)).to.deep.equal(['own', 'own']);
    }));

  it('is renewed below Warning too, where an operator had asked for it', () =>
    onStage(site, { rules: 'stillOpen: {after: 1m}' }, async (stage) => {
      await stage.request(await fire(stage, 3));
      stage.remedy.setByAgent(stage.remedy.desk.all()[0].number, 'Closed');
      await stage.passBy(4 * MINUTE);
      expect(kinds(stage)).to.deep.equal(['own', 'own']);
    }));

  it('is renewed although an agent has just ended another that its route names', () =>
    onStage(site, { rules: PER_HOST }, async (stage) => {
      const { remedy, zabbix } = stage;
      const problem = await fire(stage, 0);
      remedy.setByAgent(remedy.desk.all()[0].number, 'Closed');
      await stage.passBy(2 * MINUTE);
      await fire(stage, 1);
      remedy.down = true;
      await zabbix.repeat(problem);
      await stage.pass(5 * SECOND);
      remedy.setByAgent(remedy.desk.all()[1].number, 'Closed');
      remedy.down = false;
      await stage.passBy(2 * MINUTE);
      expect(remedy.desk.all().map(({ fields }) => fields.Status)).to.deep.equal(['Closed', 'Closed', 'Assigned']);
    }));

  it('is decided before its note waits, so that no flap is suppressed for that wait (field case 92)', () =>
    onStage(
      site,
      { rules: `${recipe('Skipping what has recovered meanwhile')}\ngather: {every: 10m}` },
      async (stage) => {
        for (let flap = 0; flap < 5; flap++) {
          await stage.zabbix.recover(await fire(stage, 0));
          await stage.pass(2 * SECOND);
        }
        await stage.passBy(11 * MINUTE, MINUTE);
        const [incident] = stage.remedy.desk.all();
        expect(await stage.tickets()).to.have.length(5);
        expect([incident.notes.length, entriesOf(incident).length]).to.deep.equal([2, 9]);
      },
    ));

  it('is its own although refused creates have come before it (field case 93)', () =>
    onStage(site, { rules: 'flood: {limit: 3, per: 1h}', triggers: alike(4) }, async (stage) => {
      for (const trigger of [0, 1, 2, 3]) {
        stage.remedy.nextWrite = trigger < 3 ? 'refuse' : undefined;
        await fire(stage, trigger);
      }
      expect(kinds(stage)).to.deep.equal(['own']);
    }));

  it('is no storm incident that a query happens to find (field case 93)', () => {
    const rules = `flood: {limit: 1, per: 1m}\nroute: [{attach: CI, toQuery: "'HPD_CI' = \\"[host]\\""}]`;
    return onStage(site, { rules }, async (stage) => {
      await fire(stage, 2);
      await fire(stage, 0);
      await stage.pass(2 * MINUTE);
      await fire(stage, 1);
      expect(kinds(stage)).to.deep.equal(['own', 'storm', 'own']);
    });
  });

  it('is that of a deleted trigger with its name and host, and can then be resolved (field case 134)', () =>
    onStage(site, { rules: 'autoResolve: {after: 1m}' }, async (stage) => {
      const { trigger } = await fire(stage, 0);
      await stage.zabbix.recreate(trigger);
      await stage.passBy(2 * MINUTE);
      const problem = await fire(stage, 0);
      await fire(stage, 1);
      expect(new Set((await stage.tickets()).slice(0, 2).map(({ externalid }) => externalid))).to.have.length(1);
      await stage.zabbix.recover(problem);
      await stage.passBy(4 * MINUTE);
      expect(stage.remedy.desk.all().map(({ fields }) => fields.Status)).to.deep.equal(['Resolved', 'Assigned']);
    }));

  it('is not the one that has refused the note for which it waited', () =>
    onStage(site, { rules: `${PER_HOST}gather: {every: 5m}` }, async (stage) => {
      await stage.zabbix.comment(await fire(stage, 0));
      await stage.pass(2 * SECOND);
      const { eventid } = await fire(stage, 1);
      stage.remedy.nextWrite = 'refuse';
      await stage.passBy(6 * MINUTE);
      expect((await stage.unattended())[0]).to.include({ eventid, cause: 'delivery_failed', externalid: '' });
      await stage.retryFailed();
      await stage.passBy(6 * MINUTE);
      expect([await stage.unattended(), (await stage.tickets()).length]).to.deep.equal([[], 2]);
    }));

  it('is made after a maintenance in which its trigger was disabled for a while', () =>
    onStage(site, { rules: '' }, async (stage) => {
      const { zabbix } = stage;
      stage.stopBridge();
      const { trigger } = await fire(stage, 0);
      await zabbix.toggleMaintenance(trigger.host);
      await stage.startBridge();
      for (let turn = 0; turn < 2; turn++) {
        await stage.passBy(2 * MINUTE);
        await zabbix.toggleDisabled(trigger);
      }
      expect(kinds(stage)).to.be.empty;
      await zabbix.toggleMaintenance(trigger.host);
      await stage.passBy(2 * MINUTE);
      expect(kinds(stage)).to.deep.equal(['own']);
    }));

  it('is made although the trigger that it depends on has gone into problem since its end', () =>
    onStage(site, { rules: '' }, async (stage) => {
      stage.stopBridge();
      await stage.zabbix.recover(await fire(stage, 4));
      await fire(stage, 0);
      await stage.startBridge();
      await stage.passBy(MINUTE);
      expect(kinds(stage)).to.deep.equal(['own', 'own']);
    }));

  it('is reopened within the time of a second resolution that no read has shown', () =>
    onStage(site, { rules: 'reopen: 10m', api: 'rest' }, async (stage) => {
      const { remedy } = stage;
      await stage.zabbix.recover(await fire(stage, 0));
      await stage.pass(2 * SECOND);
      const [{ number }] = remedy.desk.all();
      remedy.setByAgent(number, 'Resolved');
      await stage.passBy(2 * MINUTE);
      await stage.pass(30 * MINUTE);
      for (const status of ['In Progress', 'Resolved']) remedy.setByAgent(number, status);
      await stage.pass(2 * MINUTE);
      await fire(stage, 0);
      expect(remedy.desk.all().map(({ fields }) => fields.Status)).to.deep.equal(['Assigned']);
    }));

  it('hears of its recovery, although Zabbix cancelled its escalation while it had none', () =>
    onStage(site, { rules: 'stillOpen: {after: 1m}' }, async (stage) => {
      const { zabbix, remedy } = stage;
      const problem = await fire(stage, 0);
      remedy.setByAgent(remedy.desk.all()[0].number, 'Closed');
      for (let turn = 0; turn < 2; turn++) {
        await zabbix.toggleDisabled(problem.trigger);
        await stage.passBy(3 * MINUTE);
      }
      await zabbix.recover(problem);
      await stage.passBy(3 * MINUTE);
      expect(remedy.desk.all()[1].notes.at(-1)?.summary).to.match(/^Recovered/);
    }));

  it('is its own although a create from long ago has only just been found', () =>
    onStage(site, { rules: 'flood: {limit: 1, per: 5m}' }, async (stage) => {
      stage.remedy.nextWrite = 'crash';
      stage.remedy.onFault = () => stage.stopBridge();
      await fire(stage, 0);
      await stage.pass(10 * MINUTE);
      await stage.startBridge();
      await stage.passBy(MINUTE);
      await fire(stage, 1);
      expect(kinds(stage)).to.deep.equal(['own', 'own']);
    }));

  it('hears of it at a retry, although its recovery has been attached there', () =>
    onStage(site, { rules: PER_HOST }, async (stage) => {
      stage.remedy.nextWrite = 'refuse';
      const problem = await fire(stage, 0);
      await fire(stage, 1);
      await stage.zabbix.recover(problem);
      await stage.pass(5 * SECOND);
      await stage.retryFailed();
      await stage.pass(5 * SECOND);
      expect(stage.remedy.desk.all()[0].notes.at(-1)?.text).to.include(problem.messages[0].token);
    }));

  it('is that of a trigger which was deleted before its create was recorded', () =>
    onStage(site, { rules: '' }, async (stage) => {
      stage.remedy.nextWrite = 'crash';
      stage.remedy.onFault = () => stage.stopBridge();
      const { trigger } = await fire(stage, 4);
      await stage.zabbix.recreate(trigger);
      await stage.startBridge();
      await stage.passBy(2 * MINUTE);
      await fire(stage, 4);
      expect(kinds(stage)).to.deep.equal(['own']);
    }));

  it('does not close it while it waits to be told of it', () => {
    const close = 'updateZabbix: {close: {pattern: "[Status]", conditions: [{equals: Resolved, value: "true"}]}}';
    return onStage(site, { rules: `${PER_HOST}gather: {every: 10m}\n${close}` }, async (stage) => {
      await stage.zabbix.recover(await fire(stage, 0));
      await stage.pass(2 * SECOND);
      const waiting = await fire(stage, 1);
      stage.remedy.setByAgent(stage.remedy.desk.all()[0].number, 'Resolved');
      await stage.passBy(3 * MINUTE);
      expect([waiting.endedAt, stage.remedy.desk.all()[0].fields.Status]).to.deep.equal([undefined, 'Assigned']);
    });
  });
});
