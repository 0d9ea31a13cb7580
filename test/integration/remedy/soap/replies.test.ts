import { expect } from 'chai';
import { failure, Harness, MARKER } from '../support/harness.js';
import { type Canned, soapFault, soapReply, startGateway } from '../support/servers.js';

const query = (content: string) =>
  soapReply(`<HelpDesk_Query_ServiceResponse>${content}</HelpDesk_Query_ServiceResponse>`);

describe('Remedy over SOAP: odd replies', () => {
  const h = new Harness();
  const answering = async (canned: Canned) => {
    const gateway = await startGateway(h);
    gateway.answer = ({ action }) => (action ? canned : undefined);
    return h.connect({ url: gateway.url });
  };

  for (const text of ['ERROR (302): Kein Eintrag', 'ARERR [302] Aucune entrée', 'FEHLER (302): Kein Eintrag']) {
    it(`reads the number in "${text}"`, async () => {
      expect(await (await answering(soapFault(text))).get('INC1')).to.equal(undefined);
    });
  }

  it('does not take a number in the words for the error number', async () => {
    const remedy = await answering(soapFault('ERROR (552): caused by ERROR (302)'));

    expect((await failure(remedy.get('INC1'), 'transient call')).failure.number).to.equal(552);
  });

  it('does not take an empty result for an incident', async () => {
    const remedy = await answering({ body: query('') });

    expect((await failure(remedy.get('INC1'), 'transient call')).message).to.include('no Status');
  });

  it('does not know the outcome of a create that returns no number', async () => {
    const remedy = await answering({ body: soapReply('<HelpDesk_Submit_ServiceResponse/>') });

    expect((await failure(h.create({}, remedy), 'unknown call')).message).to.include('no Incident_Number');
  });

  it('reads the character references that Java writes and XML forbids', async () => {
    const notes = '&#x1b;a\x07 &#xD83D;&#xDD25; &#60;&#13;';
    const remedy = await answering({ body: query(`<Status>New</Status><Notes>${notes}</Notes>`) });

    expect((await remedy.get('INC1'))!.fields.Notes).to.equal('a 🔥 <\r');
  });

  it('reads a reply in another character set', async () => {
    const remedy = await answering({
      headers: { 'content-type': 'text/xml; charset=ISO-8859-1' },
      body: Buffer.from(query('<Status>New</Status><Summary>Größe</Summary>'), 'latin1'),
    });

    expect((await remedy.get('INC1'))!.fields.Summary).to.equal('Größe');
  });

  it('expands no entity', async () => {
    const remedy = await answering({ body: `<!DOCTYPE e [<!ENTITY s "New">]>${query('<Status>&s;</Status>')}` });

    expect((await failure(remedy.get('INC1'), 'transient silence')).message).to.include('HTTP 200');
  });

  it('drops a match that does not hold the marker', async () => {
    const entries = [MARKER.toUpperCase(), MARKER].map(
      (notes, index) =>
        `<getListValues><Incident_Number>INC${index}</Incident_Number><Status>New</Status>` +
        `<Notes>${notes}</Notes></getListValues>`,
    );
    const result = `<HelpDesk_QueryList_ServiceResponse>${entries.join('')}</HelpDesk_QueryList_ServiceResponse>`;
    const remedy = await answering({ body: soapReply(result) });

    expect((await remedy.findByMarker(MARKER)).map(({ number }) => number)).to.eql(['INC1']);
  });
});
