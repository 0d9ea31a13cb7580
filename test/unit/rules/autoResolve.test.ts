import { expect } from 'chai';
import { rulesOf, valuesOf } from './helpers.js';

describe('rules: autoResolve', () => {
  it('needs only a hold time', () => {
    const { autoResolve } = rulesOf('autoResolve: {after: 10m}');
    expect(autoResolve).to.include({ holdMs: 600_000, imported: false });
    expect(autoResolve?.spares({ Assignee: 'agent' })).to.equal(undefined);
    expect(valuesOf(autoResolve?.fields({}) ?? {}))
      .to.include({ Action: 'MODIFY', Status: 'Resolved', Status_Reason: 'Automated Resolution Reported' })
      .and.include.keys('Resolution', 'Work_Info_Summary', 'Work_Info_Notes', 'Work_Info_Type');
  });

  const { autoResolve, configuredFields } = rulesOf(`autoResolve:
    after: 0
    imported: true
    conditions: [{pattern: "[Status]", notEquals: In Progress}]
    fields: {Resolution: "[HPD_CI] is back"}`);

  it('says why it spares an incident', () => {
    expect(autoResolve?.spares({ Status: 'In Progress' })).to.equal(
      '[Status] is "In Progress", which equals "In Progress"',
    );
    expect(autoResolve?.spares({ Status: 'Assigned' })).to.equal(undefined);
  });

  it("takes the user's fields", () => {
    expect(autoResolve).to.include({ holdMs: 0, imported: true });
    expect(autoResolve?.fields({ HPD_CI: 'db1' }).Resolution).to.deep.equal({
      value: 'db1 is back',
      origin: 'rules.yaml:5',
    });
    expect(configuredFields).to.deep.equal([
      { section: 'resolve', name: 'Resolution', origin: 'rules.yaml:5', literals: [] },
    ]);
  });
});
