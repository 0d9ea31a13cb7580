import { expect } from 'chai';
import { fieldValue, rulesOf } from './helpers.js';

describe('rules: conditions', () => {
  for (const [comparison, holdsFor, failsFor] of [
    [{ equals: 'db1' }, 'db1', 'DB1'],
    [{ equals: '[host]' }, 'web', '[host]'],
    [{ notEquals: 'db1' }, 'db10', 'db1'],
    [{ startsWith: 'db' }, 'db1', 'a-db'],
    [{ endsWith: 'db' }, 'a-db', 'db1'],
    [{ isEmpty: true }, '', ' '],
    [{ isEmpty: false }, 'x', ''],
    [{ notEmpty: true }, 'x', ''],
    [{ notEmpty: false }, '', 'x'],
    [{ matches: 'db|db\\d' }, 'db1', 'db12'],
    [{ matches: 'up$' }, 'up', 'up\n'],
  ] as const) {
    it(JSON.stringify(comparison), () => {
      const field = { pattern: '[title]', conditions: [{ ...comparison, value: 'yes' }], default: 'no' };
      expect(fieldValue(field, { host: 'web', title: holdsFor })).to.equal('yes');
      expect(fieldValue(field, { host: 'web', title: failsFor })).to.equal('no');
    });
  }

  it('maps severities to numbers, with a default for the rest', () => {
    const numbers = { information: 5, warning: 4, average: 3, high: 2, disaster: 1 };
    const conditions = Object.entries(numbers).map(([equals, value]) => ({ equals, value }));
    const field = { default: 3, pattern: '[severity]', conditions };
    const mapped = ['high', 'information', 'not classified'].map((severity) => fieldValue(field, { severity }));
    expect(mapped).to.deep.equal(['2', '5', '3']);
  });

  it('takes the first that holds, over two joined variables', () => {
    const rules = rulesOf(`
      updateZabbix:
        message:
          default: "[Assignee] of [Assigned_Group]"
          pattern: "[Assigned_Group]::[Assignee]"
          conditions:
            - {equals: "::", value: unassigned}
            - {endsWith: "::", value: "someone of [Assigned_Group]"}
            - {startsWith: "::", value: "[Assignee] alone"}`);
    const incidents = [
      {},
      { Assigned_Group: 'Ops' },
      { Assignee: 'agent' },
      { Assigned_Group: 'Ops', Assignee: 'agent' },
    ];
    const messages = incidents.map((incident) => rules.updateZabbix(incident as Record<string, string>).message);
    expect(messages).to.deep.equal(['unassigned', 'someone of Ops', 'agent alone', 'agent of Ops']);
  });

  it("prefers a condition's own pattern to the field's", () => {
    const field = { pattern: '[title]', conditions: [{ pattern: '[host]', equals: 'db1', value: 'yes' }] };
    expect(fieldValue(field, { host: 'db1' })).to.equal('yes');
    expect(fieldValue(field, { title: 'db1' })).to.equal(undefined);
  });
});
