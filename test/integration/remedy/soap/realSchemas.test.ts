import { expect } from 'chai';
import { debianTool } from '../../../../server/playground/sandbox/tools.js';
import { failure, Harness, MARKER, noteFields, RESOLVE, unguarded } from '../support/harness.js';
import { describeWithSamples, sample, sampleWsdl } from '../support/samples.js';
import { soapReply, startGateway } from '../support/servers.js';
import { objections } from '../support/xmllint.js';

const INCIDENTS = 'HPD_IncidentInterface_WS';
const SITES = [
  { set: 'itsm-7', createService: 'HPD_IncidentInterface_Create_WS', listsNotes: false },
  { set: 'itsm-8', createService: 'HPD_IncidentInterface_Create_WS', listsNotes: true },
  { set: 'itsm-9-customised', createService: 'HPD_IncidentInterface_Create_WS_VIP', listsNotes: true },
];
const AWKWARD = '<![CDATA[</a>]]> \x1b[31m \0 \ud800 \uffff "&\r\n]]>';

/** No reply to a single query was recorded, so the listed incident stands in for one. */
function recordedReply(operation: string): string {
  if (operation === 'HelpDesk_Submit_Service') return sample('replies/submit.xml');
  const list = sample('replies/query-list.xml');
  if (operation === 'HelpDesk_QueryList_Service') return list;
  if (operation !== 'HelpDesk_Query_Service') return soapReply(`<${operation}Response/>`);
  return list.replace(/<\/?ns0:getListValues>/g, '').replaceAll('QueryList', 'Query');
}

for (const { set, createService, listsNotes } of SITES) {
  describeWithSamples(`Remedy over SOAP: the schemas of ${set} and the recorded replies`, () => {
    const h = new Harness();
    let sentTo: (service: string) => string[];
    let reply: (operation: string) => string;
    const check = (service: string, envelopes = sentTo(service)) => objections(sampleWsdl(set, service), envelopes);

    before(async function () {
      this.timeout(300_000);
      await debianTool('xmllint');
    });

    beforeEach(async () => {
      const gateway = await startGateway(h);
      reply = recordedReply;
      gateway.answer = ({ path, action }) => ({
        body: action ? reply(/(\w+)"$/.exec(action)![1]!) : sampleWsdl(set, path.split('/').at(-1)!),
      });
      sentTo = (service) => gateway.seen.filter(({ path }) => path.endsWith(`=${service}`)).map(({ body }) => body);
      h.remedy = h.connect({ url: gateway.url, createService, password: '<&">' });
    });

    it('every kind of request is valid', async () => {
      await h.create();
      await h.create({ Summary: AWKWARD, Notes: AWKWARD, Work_Info_Type: '' });
      await h.remedy.getMany(['INC1', 'INC2']);
      await h.remedy.findByMarker(MARKER);
      expect(await h.remedy.markersInNotes('INC1', [MARKER])).to.deep.equal(listsNotes ? [] : undefined);
      const incident = (await h.remedy.get('INC1'))!;
      const resolved = { ...incident, status: 'Resolved', fields: { ...incident.fields, ...RESOLVE } };
      await h.remedy.modify(incident, noteFields({ Work_Info_Notes: AWKWARD }), unguarded);
      await h.remedy.modify(incident, noteFields({ ...RESOLVE, Assignee: 'agent' }), unguarded);
      await h.remedy.modify(resolved, noteFields({ Status: 'Assigned' }), unguarded);

      expect([sentTo(createService).length, sentTo(INCIDENTS).length]).to.eql([2, listsNotes ? 7 : 6]);
      expect(await check(createService)).to.equal('');
      expect(await check(INCIDENTS)).to.equal('');
    });

    it('the validator objects to a broken body or header', async () => {
      await h.create();
      const [valid] = sentTo(createService);
      const broken = {
        Urgency: valid!.replace('3-Medium', 'Medium'),
        Action: valid!.replace('<r:Action>CREATE</r:Action>', ''),
        userName: valid!.replaceAll('userName', 'user'),
      };
      for (const [name, text] of Object.entries(broken)) expect(await check(createService, [text])).to.include(name);
    });

    it('a selection that was read as nil gets no invented value', async () => {
      const incident = (await h.remedy.get('INC1'))!;
      const fields = { ...incident.fields, Reported_Source: null };
      await h.remedy.modify({ ...incident, fields }, noteFields(), unguarded);

      const nillable = set === 'itsm-9-customised';
      expect(sentTo(INCIDENTS)[1])
        .to.include(nillable ? '<r:Reported_Source xsi:nil="true"/>' : '<r:Reported_Source></r:Reported_Source>')
        .and.include('<r:Status_Reason xsi:nil="true"/>');
    });

    it('the recorded replies parse', async () => {
      expect(await h.create()).to.equal('INC000001907092');

      const [listed, ...others] = await h.remedy.search(`'Status' = "Assigned"`, 5);
      expect(others).to.eql([]);
      expect(listed).to.include({ number: 'INC000000000006', status: 'Assigned', group: 'Service Desk' });
      expect(listed!.createdAt).to.equal(Date.UTC(2014, 5, 24, 19, 11, 12));
      expect(listed!.fields).to.include({ Status_Reason: null, Resolution: '' });

      reply = () => sample('replies/fault-without-number.xml');
      expect((await failure(h.create(), 'unknown call')).message).to.include('NullPointerException');
    });
  });
}
