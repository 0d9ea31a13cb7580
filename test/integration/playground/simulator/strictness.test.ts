import { expect } from 'chai';
import { Harness, MARKER, RESOLVE } from '../../remedy/support/harness.js';
import { type Seen, startGateway } from '../../remedy/support/servers.js';
import { objections } from '../../remedy/support/xmllint.js';

type Tampering = (body: string) => string;

const element = (name: string) => new RegExp(`<r:${name}(?: [^>]*/>|>[^<]*</r:${name}>)`);
const put =
  (name: string, xml: string): Tampering =>
  (body) =>
    body.replace(element(name), xml);
const set = (name: string, text: string) => put(name, `<r:${name}>${text}</r:${name}>`);
const both =
  (first: Tampering, second: Tampering): Tampering =>
  (body) =>
    second(first(body));

describe("The simulator's strictness", () => {
  const h = new Harness();
  let seen: Seen[];
  let number: string;

  /** Records valid requests, for the tests to spoil. */
  beforeEach(async () => {
    const gateway = await startGateway(h);
    h.remedy = h.connect({ url: gateway.url });
    seen = gateway.seen;
    number = await h.create({ Status: 'Assigned' });
    await h.note(number);
  });

  const post = async ({ path, action, body }: Seen) =>
    (await fetch(h.simulator.origin + path, { method: 'POST', headers: { soapaction: action! }, body })).text();
  const resend = (operation: string, tamper: Tampering = (body) => body) => {
    const request = seen.find(({ action }) => action?.includes(`_${operation}_`))!;
    return post({ ...request, body: tamper(request.body) });
  };
  const resolved = set('Status', 'Resolved');

  const refusals: [string, operation: string, Tampering, fault: RegExp][] = [
    ['a missing element', 'Submit', put('Last_Name', ''), /expected Last_Name/],
    ['an unknown element', 'Submit', put('Service_Class', '<r:Colour/>'), /unknown.*Colour/],
    ['elements out of order', 'Submit', put('Notes', '<r:Department/>'), /out of order.*Department/],
    ['an unqualified element', 'Submit', put('Action', '<Action>CREATE</Action>'), /expected Action/],
    ['a value outside an enumeration', 'Submit', set('Urgency', 'High'), /ERROR \(306\): .*Urgency/],
    ['a summary of 101 bytes', 'Submit', set('Summary', `${'ü'.repeat(50)}x`), /ERROR \(306\): .*Summary/],
    ['an empty summary', 'Submit', set('Summary', ''), /ERROR \(307\)/],
    ['a character that XML forbids', 'Submit', set('Notes', '\x1b'), /<faultstring>org.xml.sax/],
    ['a wrong password', 'Submit', set('password', 'other'), /ERROR \(623\)/],
    ['a missing header', 'Submit', (body) => body.replace(/<s:Header>.*<\/s:Header>/, ''), /ARERR \[149\]/],
    ['a partial modify', 'Modify', put('Resolution_Method', ''), /expected Resolution_Method/],
    ['nil where it is not allowed', 'Modify', put('Notes', '<r:Notes xsi:nil="true"/>'), /cannot be nil/],
    ['a note without a summary', 'Modify', set('Work_Info_Summary', ''), /Work_Info_Summary/],
    ['a note without a type', 'Modify', set('Work_Info_Type', ''), /Work_Info_Type/],
    ['a note with a bad date', 'Modify', set('Work_Info_Date', 'today'), /not a date/],
    ['progress without an assignee', 'Modify', set('Status', 'In Progress'), /1291220.*assignee/],
    ['a change to an unknown incident', 'Modify', set('Incident_Number', 'INC9'), /ERROR \(302\)/],
  ];
  for (const [name, operation, tamper, fault] of refusals) {
    it(`refuses ${name}`, async () => {
      const before = structuredClone(h.desk.all());

      expect(await resend(operation, tamper)).to.match(fault);
      expect(h.desk.all()).to.eql(before);
    });
  }

  it('resolves only with a status reason and a resolution', async () => {
    h.desk.edit(number, { Assignee: 'agent' });
    const withReason = both(resolved, set('Status_Reason', RESOLVE.Status_Reason));

    expect(await resend('Modify', resolved)).to.match(/1291220.*status reason/);
    expect(await resend('Modify', withReason)).to.match(/1291220.*resolution/);
    await resend('Modify', both(withReason, set('Resolution', RESOLVE.Resolution)));
    expect(h.desk.get(number)!.fields).to.include(RESOLVE);
  });

  it('changes nothing once an incident is Closed', async () => {
    h.desk.edit(number, { Status: 'Closed' });

    expect(await resend('Modify')).to.include('no longer be changed');
  });

  it('overwrites what a modify holds, and keeps an optional element that it omits', async () => {
    h.desk.edit(number, { Summary: 'Edited', Resolution_Method: 'Remote', Product_Categorization_Tier_1: 'Disk' });
    await resend('Modify', put('Product_Categorization_Tier_1', ''));

    expect(h.desk.get(number)!.fields).to.include({
      Summary: 'Disk is full',
      Resolution_Method: '',
      Product_Categorization_Tier_1: 'Disk',
    });
  });

  it('sets the default for an empty element, and clears on nil', async () => {
    await resend('Modify', set('Status_Reason', ''));
    expect(h.desk.get(number)!.fields.Status_Reason).to.equal('Infrastructure Change Created');

    await resend('Modify');
    expect(h.desk.get(number)!.fields.Status_Reason).to.equal(null);
  });

  it('answers a query with misleading text under nil, and without number, method or date', async () => {
    expect(await resend('Query'))
      .to.include('<ns0:Status_Reason xsi:nil="true">Infrastructure Change Created<')
      .and.not.match(/Incident_Number|Resolution_Method|Date/);
  });

  it('keeps to its own WSDL', async function () {
    this.timeout(300_000);
    await h.remedy.getMany([number]);
    await h.remedy.markersInNotes(number, [MARKER]);
    const requests = seen.filter(({ path }) => path.endsWith('=HPD_IncidentInterface_WS'));
    // Text under nil is the one way in which Remedy breaks its own schema.
    const replies = (await Promise.all(requests.map(post))).map((text) => text.replace(/(nil="true">)[^<]+/, '$1'));
    const wsdl = await (await fetch(`${h.simulator.origin}/arsys/WSDL/public/ars/HPD_IncidentInterface_WS`)).text();

    expect(requests).to.have.length(4);
    expect(await objections(wsdl, [...requests.map(({ body }) => body), ...replies])).to.equal('');
  });

  it('counts the calls in flight', async () => {
    h.simulator.latencyMs = 300;
    h.simulator.resetCounters();
    await Promise.all([h.create(), h.create(), h.create()]);

    expect(h.simulator.peakInFlight).to.equal(3);
  });
});
