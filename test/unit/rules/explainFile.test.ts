import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { explainFile } from '../../../server/cli/explain/fromFile.js';
import { recipe } from '../../support/docs.js';
import { rulesOf } from './helpers.js';

async function explain(event: object, rules = '') {
  const dir = mkdtempSync(join(tmpdir(), 'explain-'));
  writeFileSync(join(dir, 'event.json'), JSON.stringify(event));
  return explainFile(rulesOf(rules), join(dir, 'event.json')).finally(() => rmSync(dir, { recursive: true }));
}

describe('explaining an event from a file', () => {
  for (const given of [
    { severity: 'High' },
    { severity: 4 },
    { severity: '4' },
    { nseverity: 4 },
    { nseverity: ' HIGH' },
  ]) {
    it(`understands ${JSON.stringify(given)} (field case 66)`, async () => {
      const { variables, fields } = await explain(given);
      expect([variables.severity, variables.nseverity, fields.Urgency]).to.deep.equal(['high', '4', '2-High']);
    });
  }

  for (const state of ['Recovery', 'RESOLVED', 'OK']) {
    it(`takes the state ${state} for a recovery (field case 66)`, async () => {
      const { variables, decision } = await explain({ state, severity: 'Not classified' });
      expect([variables.state, variables['problem.open'], decision.action]).to.deep.equal([
        'recovery',
        'false',
        'nothing',
      ]);
    });
  }

  it('refuses a severity or state that Zabbix does not have', async () => {
    expect(await explain({ severity: 'Hihg' }).catch(String)).to.match(/"severity" cannot be .*Did you mean "high"/);
    expect(await explain({ state: 'fixed' }).catch(String)).to.match(/"state" cannot be "fixed". Allowed: problem/);
  });

  it('shows a lift, and what the rules read of the update and the incident', async () => {
    const rise = { state: 'update', severity: 'disaster', 'update.oldSeverity': 'Warning' };
    const incident = { 'incident.Urgency': '3-Medium', 'incident.Impact': '1-Extensive/Widespread' };
    const { decision, fields } = await explain({ ...rise, ...incident }, recipe('Saying what the operator did'));
    expect(decision.reason).to.match(/; it lifts Urgency to 2-High$/);
    expect(fields).to.include({ Urgency: '2-High', Work_Info_Summary: 'From warning to disaster at urgency 3-Medium' });
    expect((await explain(rise)).decision.action).to.equal('create');
    expect((await explain({ ...rise, ...incident }, 'update: {Urgency: 4-Low}')).fields.Urgency).to.equal('4-Low');
  });

  it('shows sets, and a route that keeps to its own incidents', async () => {
    const { fields } = await explain({ 'tags.team': ['linux', 'dba'] }, recipe('Routing to a group by tag'));
    expect(fields.Assigned_Group).to.equal('Database Support');
    const { decision } = await explain({ 'tags.svc': 'payroll' }, recipe('One incident for each service of a trap'));
    expect(decision.reason).to.match(/^Route "Same service" applies: There is no incident yet/);
  });

  it('shows what would follow later', async () => {
    const rules = [
      'Coming back to a problem that is still open',
      'Resolving when monitoring stops',
      "Agents' notes and priority in Zabbix",
    ];
    const { later } = await explain({}, rules.map((name) => recipe(name, '5m')).join(''));
    expect(later?.['Its incident ends first']).to.match(
      /After 5m: if Resolved, a reopen; if Closed, a new incident; if Cancelled, nothing/,
    );
    expect(later?.['Its monitoring stops']).to.include('resolved after 5m');
    expect(later?.['Its incident changes']).to.include('Priority');
    expect(later?.['An agent writes a note']).to.include('public');
  });

  it("lets an older file's expression keep a name that is a variable now", async () => {
    const rules = "expressions: [{name: update.user, type: toUpperCase, source: '[host]'}]\nkey: '[update.user]'";
    expect((await explain({ host: 'db1' }, rules)).key).to.equal('DB1');
  });
});
