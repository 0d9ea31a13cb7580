import { expect } from 'chai';
import { checkFields } from '../../server/check/fields.js';
import { loadRules } from '../../server/rules/load.js';
import { siteRulesText } from '../../server/setup/siteRules.js';
import { contract, Harness, REST } from './remedy/support/harness.js';
import { throughGateway } from './remedy/support/rest.js';

const WHOLE = `create:
  First_Name: Network
  Last_Name: Operations
  Assigned_Group: { omit: true }
  HPD_CI: { omit: true }
  HPD_CI_ReconID: { omit: true }
`;

async function judged(h: Harness, text: string, remedy = h.remedy) {
  const verdict = checkFields({ api: 'soap' }, loadRules({ text, file: 'rules.yaml' }), await remedy.describe());
  return typeof verdict === 'string' ? `ok ${verdict}` : `${verdict.status} ${verdict.detail}`;
}

contract("check's warnings about the fields", (h) => {
  it('has none for the defaults at the site that they were made for, or for whole rules at a stock one', async () => {
    expect(await judged(h, '')).to.match(/^ok/);
    await h.start({ stockSite: true });
    expect(await judged(h, WHOLE)).to.match(/^ok/);
  });

  it("names the defaults' partial group and CI at a stock site (field case 70)", async () => {
    await h.start({ stockSite: true });
    expect(await judged(h, ''))
      .to.match(/^warning.*Assigned_Group \(by default\).*Assigned_Support_Organization and Assigned_Support_Company/)
      .and.match(/HPD_CI and HPD_CI_ReconID \(by default\).*HPD_CI_FormName/);
  });

  const partial: [string, RegExp][] = [
    ['Assigned_Group: Unix', /Assigned_Group \(rules.yaml:1\).*support group/],
    ['Assigned_Group: Unix, Assigned_Support_Company: A', /Set Assigned_Support_Organization too/],
    ['CI_Name: "[host]"', /Set Lookup_Keyword too/],
    ['HPD_CI: "[host.name]"', /HPD_CI_FormName/],
    ['Assignee: Duty Agent', /Assignee \(rules.yaml:1\).*Assignee_Login_ID/],
    ['Login_ID: { omit: true }, Last_Name: Operations', /leave Login_ID out, so no customer/],
    ['Service_Type: { omit: true }', /requires Service_Type/],
  ];
  for (const [fields, warning] of partial) {
    it(`warns of ${fields} (field case 70)`, async () => {
      expect(await judged(h, `create: { ${fields} }`))
        .to.match(/^warning/)
        .and.match(warning);
    });
  }
});

describe("check's warnings about a site's web services", () => {
  const h = new Harness();

  it('warns while no customer would be sent (field case 67)', async () => {
    await h.start({ lacks: { create: ['Login_ID'] } });
    expect(await judged(h, '')).to.match(/^warning.*has no Login_ID, so no customer.*First_Name and Last_Name/);
    expect(await judged(h, 'create: { First_Name: Network, Last_Name: Operations }')).to.match(/^ok/);
  });

  it('warns of autoResolve where Modify has no Status_Reason (field case 70)', async () => {
    await h.start({ lacks: { modify: ['Status_Reason'] } });
    expect(await judged(h, 'autoResolve: { after: 5m }')).to.match(/^warning Modify has no Status_Reason/);
    expect(await judged(h, '')).to.match(/^ok/);
  });
});

describe('the rules that init writes without having reached Remedy', () => {
  const h = new Harness();

  it('fit a web service as BMC ships it', async () => {
    await h.start({ stockSite: true });
    const customer = { firstName: 'Network', lastName: 'Operations' };
    const text = siteRulesText({ customer, assignment: { by: 'routing' }, ci: 'reconciliation ID' }, { api: 'soap' });

    expect(await judged(h, text)).to.match(/^ok/);
  });
});

describe("check's warnings from a form's field list", () => {
  const h = new Harness(REST);

  it('takes an assignee with a login ID under either name', async () => {
    expect(await judged(h, 'create: { Assignee: A, Assignee Login ID: a }')).to.match(/^ok/);
  });

  it('names a required field without a value or a default, and a text that is too long', async () => {
    const { gateway, remedy } = await throughGateway(h);
    const list = [
      { name: 'Login_ID', field_option: 'REQUIRED' },
      { name: 'Description', field_option: 'REQUIRED' },
      { name: 'Submitter', field_option: 'REQUIRED', default_value: '$USER$' },
      { name: 'Cost Centre', field_option: 'REQUIRED', limit: { max_length: 4 } },
    ];
    gateway.answer = ({ path }) =>
      path.endsWith('/fields/HPD:IncidentInterface_Create') ? { body: JSON.stringify(list) } : undefined;

    expect(await judged(h, '', remedy)).to.match(/^warning \S+ requires Cost_Centre, for which/);
    expect(await judged(h, 'create: { Cost Centre: "12345" }', remedy)).to.equal(
      'warning Cost Centre (rules.yaml:1) would be cut to 4 bytes.',
    );
  });
});
