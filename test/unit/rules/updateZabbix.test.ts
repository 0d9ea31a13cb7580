import { expect } from 'chai';
import { loadRules } from '../../../server/rules/load.js';
import { RuleError } from '../../../server/rules/ruleError.js';
import { rulesOf } from './helpers.js';

describe('rules: updateZabbix', () => {
  const incident = { Incident_Number: 'INC7', Status: 'Assigned' };

  for (const [variables, message] of [
    [
      { RL_STATUS: 'NEW', url: 'https://example.com/7' },
      'Remedy incident INC7 was created. Status: Assigned. https://example.com/7',
    ],
    [
      { RL_STATUS: 'ATTACHED', Assigned_Group: 'Ops' },
      'Attached to Remedy incident INC7. Status: Assigned, group: Ops.',
    ],
    [
      { RL_STATUS: 'MODIFIED', Assignee: 'agent $1', Assigned_Group: 'Ops' },
      'Remedy incident INC7 has changed. Status: Assigned, assignee: agent $1, group: Ops.',
    ],
  ] as const) {
    it(`is by default only a message for ${variables.RL_STATUS}`, () => {
      const update = loadRules().updateZabbix({ ...incident, ...variables });
      expect(update).to.deep.equal({ message, acknowledge: false, close: false });
    });
  }

  const rules = rulesOf(`updateZabbix:
    expressions: [{name: group, type: toUpperCase, source: "[Assigned_Group]"}]
    message:
      conditions: [{pattern: "[RL_STATUS]", equals: ATTACHED, value: "Joined [Incident_Number] at [group]"}]
    acknowledge: true
    severity:
      default: "[fields.Zabbix Level]"
      conditions: [{pattern: "[Priority]", equals: Critical, value: Disaster}]
    close:
      conditions: [{pattern: "[Status]", matches: Resolved|Closed, value: true}]`);

  it('acknowledges, changes severity and closes by rule', () => {
    const changes = { RL_STATUS: 'ATTACHED', Assigned_Group: 'Ops', Priority: 'Critical', Status: 'Closed' };
    const update = rules.updateZabbix({ ...incident, ...changes });
    expect(update).to.deep.equal({ message: 'Joined INC7 at OPS', acknowledge: true, severity: 5, close: true });
  });

  it('falls back to the defaults', () => {
    const message = 'Remedy incident INC7 has changed. Status: Assigned.';
    expect(rules.updateZabbix(incident)).to.deep.equal({ message, acknowledge: true, close: false });
  });

  it('checks a severity that comes from a variable when it is used', () => {
    expect(rules.updateZabbix({ 'fields.Zabbix Level': '0' }).severity).to.equal(0);
    expect(() => rules.updateZabbix({ 'fields.Zabbix Level': '6' })).to.throw(RuleError, 'rules.yaml:7: severity');
  });
});
