import { expect } from 'chai';
import { Harness, REST } from '../../remedy/support/harness.js';

describe("The simulator's REST API", () => {
  const h = new Harness(REST);
  const send = async (method: string, path: string, values: object, token?: string) => {
    const { origin, username, password } = h.simulator;
    const login = { method: 'POST', body: new URLSearchParams({ username, password }) };
    const authorization = `AR-JWT ${token ?? (await (await fetch(`${origin}/api/jwt/login`, login)).text())}`;
    const request = { method, headers: { authorization }, body: JSON.stringify({ values }) };
    const reply = await fetch(`${origin}/api/arsys/v1/entry/${path}`, request);
    return { status: reply.status, text: await reply.text() };
  };

  it('changes the wrong incident for a client that addresses by number', async () => {
    const [first, second] = [h.desk.open(), h.desk.open()];
    await send('PUT', `HPD:IncidentInterface/${second.number}`, { Description: 'Changed' });

    expect(first.fields.Summary).to.equal('Changed');
    expect(second.fields.Summary).not.to.equal('Changed');
  });

  it("refuses a SOAP element's name, and another form's", async () => {
    const { entryId } = h.desk.open();
    for (const name of ['Summary', 'Detailed_Decription']) {
      const { status, text } = await send('PUT', `HPD:IncidentInterface/${entryId}`, { [name]: 'x' });

      expect(status).to.equal(500);
      expect(JSON.parse(text)[0]).to.include({
        messageNumber: 314,
        messageAppendedText: `${name} on HPD:IncidentInterface`,
      });
    }
  });

  it('applies nothing under a token that it did not give out', async () => {
    const { entryId, fields } = h.desk.open();
    const { status } = await send('PUT', `HPD:IncidentInterface/${entryId}`, { Assignee: 'agent' }, 'made-up');

    expect(status).to.equal(401);
    expect(fields.Assignee).to.equal('');
  });
});
