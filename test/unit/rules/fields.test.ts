import { expect } from 'chai';
import { loadRules } from '../../../server/rules/load.js';
import { rulesOf, valuesOf } from './helpers.js';

const event = {
  subject: 'Disk full',
  message: 'Only 1% is free',
  nseverity: '2',
  sendto: 'monitor',
  host: 'db1',
  'host.inNetworkGroup': 'false',
  'inventory.tag': 'RE-7',
  'inventory.serialno_b': 'Gold',
  'remedy.company': 'Example Ltd',
  'remedy.networkCI': 'Net',
  'remedy.networkReconId': 'RE-N',
  'remedy.serverCI': 'Servers',
  'remedy.serverReconId': 'RE-S',
};

describe('rules: leaving a default out', () => {
  const created = (create: object, changes = {}) =>
    valuesOf(
      rulesOf({ create })
        .evaluate({ ...event, ...changes })
        .fields('create'),
    );

  it('sends the field for no event, or only where a condition holds', () => {
    const Assigned_Group = { omit: true, conditions: [{ pattern: '[host]', equals: 'db1', value: 'DBA' }] };

    expect(created({ HPD_CI: { omit: true } })).not.to.have.property('HPD_CI');
    expect(created({ Assigned_Group })).to.include({ Assigned_Group: 'DBA' });
    expect(created({ Assigned_Group }, { host: 'web1' })).not.to.have.property('Assigned_Group');
  });

  it('names a misspelt field, and refuses it beside a default or outside the fields', () => {
    expect(rulesOf({ create: { Assigned_Grup: { omit: true } } }).warnings[0].message).to.include('"Assigned_Group"');
    expect(() => rulesOf({ create: { HPD_CI: { omit: true, default: 'x' } } })).to.throw(/both "omit" and "default"/);
    expect(() => rulesOf({ create: { Action: { omit: true } } })).to.throw(/cannot do without Action/);
    expect(() => rulesOf({ key: { omit: true } })).to.throw(/Only a Remedy field/);
  });
});

describe('rules: default fields', () => {
  const created = (changes = {}) =>
    valuesOf(
      loadRules()
        .evaluate({ ...event, ...changes })
        .fields('create'),
    );

  it('create an incident as specified', () => {
    expect(created()).to.deep.equal({
      Action: 'CREATE',
      Status: 'New',
      Assigned_Group: 'Control Center',
      First_Name: '',
      Last_Name: '',
      Impact: '3-Moderate/Limited',
      Urgency: '3-Medium',
      Reported_Source: 'Systems Management',
      Service_Type: 'Infrastructure Event',
      Summary: 'Disk full',
      Notes: 'Only 1% is free',
      ServiceCI: 'Servers',
      ServiceCI_ReconID: 'RE-S',
      HPD_CI: 'db1',
      HPD_CI_ReconID: 'RE-7',
      Login_ID: 'monitor',
      Customer_Company: 'Example Ltd',
      CSC_INC: '',
      Service_Class: 'Gold',
    });
  });

  it('map severity by its number', () => {
    const all = [...'012345'].map((nseverity) => created({ nseverity, severity: 'P2' }));
    expect(all.map(({ Urgency }) => Urgency).join()).to.equal('4-Low,4-Low,3-Medium,2-High,2-High,2-High');
    expect(all[1]?.Impact).to.equal('4-Minor/Localized');
    expect(all[5]?.Impact).to.equal('2-Significant/Large');
  });

  it('give a host of the network group the network service', () => {
    expect(created({ 'host.inNetworkGroup': 'true' })).to.include({ ServiceCI: 'Net', ServiceCI_ReconID: 'RE-N' });
  });

  it('write a work note and nothing else on update', () => {
    expect(valuesOf(loadRules().evaluate(event).fields('update'))).to.deep.equal({
      Action: 'MODIFY',
      Work_Info_Summary: 'Disk full',
      Work_Info_Notes: 'Only 1% is free',
      Work_Info_Type: 'General Information',
      Work_Info_Source: 'Other',
      Work_Info_Locked: 'No',
      Work_Info_View_Access: 'Internal',
    });
  });
});

describe("rules: the user's fields", () => {
  const rules = rulesOf(`create:
    Summary: "[severity]: [title]"
    Notes: [title]
    Site_Code: 007
    Urgency:
      pattern: [severity]
      conditions:
        - {equals: disaster, value: 1-Critical}
        - {equals: high, value: "[tags.urgency]"}
update:
    Work_Info_Summary:
      conditions: [{pattern: "[RL_STATUS]", equals: NEW, value: "Also: [subject]"}]`);

  it('lie over the defaults, each with the line of its value', () => {
    expect(rules.evaluate({ ...event, severity: 'disaster', title: 'Down' }).fields('create')).to.deep.include({
      Summary: { value: 'disaster: Down', origin: 'rules.yaml:2' },
      Notes: { value: 'Down', origin: 'rules.yaml:3' },
      Site_Code: { value: '007', origin: 'rules.yaml:4' },
      Urgency: { value: '1-Critical', origin: 'rules.yaml:8' },
      HPD_CI: { value: 'db1' },
    });
  });

  it('fall back to the default where no condition holds', () => {
    expect(rules.evaluate(event).fields('create').Urgency).to.deep.equal({ value: '3-Medium' });
  });

  it('tell an event that is being attached from a later change', () => {
    const summary = (RL_STATUS: string) => rules.evaluate({ ...event, RL_STATUS }).fields('update').Work_Info_Summary;
    expect([summary('NEW')?.value, summary('MODIFIED')?.value]).to.deep.equal(['Also: Disk full', 'Disk full']);
  });

  it('are listed with the values that can be checked in advance', () => {
    expect(rules.configuredFields)
      .to.have.length(5)
      .and.deep.include({
        section: 'create',
        name: 'Urgency',
        origin: 'rules.yaml:5',
        literals: [{ value: '1-Critical', origin: 'rules.yaml:8' }],
      });
  });
});
