import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { failure, Harness } from '../../remedy/support/harness.js';

describe("The simulator's web page", () => {
  const h = new Harness();
  const read = async (path: string) => (await fetch(h.simulator.origin + path)).text();
  const post = async (path: string, form: Record<string, string>, headers: Record<string, string> = {}) => {
    const body = new URLSearchParams(form);
    const reply = await fetch(h.simulator.origin + path, { method: 'POST', body, headers });
    return { status: reply.status, text: await reply.text() };
  };

  it('shows incidents and notes as text, never as markup', async () => {
    const text = '"><script>alert(1)</script>';
    const { number } = h.desk.open({ Summary: text, Notes: text, Assignee: text });
    h.desk.addNote(number, `Note ${text}`, text);
    const [list, details] = [await read('/'), await read(`/incidents/${number}`)];

    expect(list).to.include(`href="/incidents/${number}"`).and.include('&lt;script&gt;');
    expect(details).to.include('Note &quot;&gt;&lt;script&gt;');
    expect(list + details).not.to.include('<script');
  });

  it('lets a person assign and resolve', async () => {
    const incident = h.desk.open();
    const form = { status: 'Resolved', assignee: 'agent', group: 'Storage' };
    await post(`/incidents/${incident.number}`, form, { origin: h.simulator.origin });

    expect(incident.fields).to.include({ Status: 'Resolved', Assignee: 'agent', Assigned_Group: 'Storage' });
    expect(incident.resolvedAt).to.be.a('number');
  });

  it("shows the workflow's objection", async () => {
    const incident = h.desk.open();
    const { status, text } = await post(`/incidents/${incident.number}`, { status: 'Resolved' });

    expect([status, incident.fields.Status]).to.eql([422, 'Assigned']);
    expect(text).to.include('needs an assignee');
  });

  const foreign: Record<string, string>[] = [
    { origin: 'http://other.invalid' },
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
  ];
  for (const headers of foreign) {
    it(`refuses a post with ${JSON.stringify(headers)}`, async () => {
      const incident = h.desk.open();
      const { status } = await post(`/incidents/${incident.number}`, { assignee: 'intruder' }, headers);

      expect([status, incident.fields.Assignee]).to.eql([403, '']);
    });
  }

  it("follows the mid tier's link", async () => {
    const { number } = h.desk.open({ Summary: 'Linked' });
    const link = `/arsys/forms/ars/HPD%3AHelp+Desk/Best+Practice+View/?qual=%271000000161%27%3D%22${number}%22`;

    expect(await read(link)).to.include(`${number}: Linked`);
  });

  it("follows Smart IT's link", async () => {
    const { number } = h.desk.open({ Summary: 'Linked' });
    const script = await read(/<script src="([^"]+)"/.exec(await read('/smartit/app/'))![1]!);
    let path = '';
    runInNewContext(script, {
      location: { hash: `#/incident/displayid/${number}`, replace: (to: string) => (path = to) },
    });

    expect(await read(path)).to.include(`${number}: Linked`);
  });

  it('switches the web services down, to losing replies, and back', async () => {
    await post('/condition', { condition: 'down' });
    await failure(h.create(), 'transient link');
    await post('/condition', { condition: 'loseReplies' });
    await failure(h.create(), 'unknown silence');
    await post('/condition', { condition: 'normal' });
    await h.create();

    expect(h.desk.all()).to.have.length(2);
    expect((await post('/condition', { condition: 'constructor' })).status).to.equal(400);
  });

  it('makes Remedy half well in each of the ways that it offers', async () => {
    const number = await h.create();
    const switchTo = (condition: string) => post('/condition', { condition });
    const numberOf = (call: Promise<unknown>) => call.catch((error) => error.failure.number);

    await switchTo('refuseWrites');
    expect([await numberOf(h.create()), (await h.remedy.get(number))?.number]).to.eql([552, number]);
    await switchTo('hideIncidents');
    expect([await h.remedy.get(number), await h.remedy.getMany([number])]).to.eql([undefined, []]);
    await switchTo('firewall');
    expect(await h.create({ Notes: 'cat /etc/passwd' }).catch(String)).to.include('403');
    await h.create({ Notes: 'harmless' });
    const indexed = () => h.remedy.search(`'Detailed Decription' LIKE "%harmless%"`, 10);
    expect(await indexed()).to.have.length(1);
    await switchTo('laggingIndex');
    expect(await indexed()).to.eql([]);
    expect(await h.remedy.search(`'Submitter' = "zabbix"`, 10)).to.have.length(2);
    await switchTo('locked');
    expect(await numberOf(h.remedy.get(number))).to.equal(624);
  });
});
