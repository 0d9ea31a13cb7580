import { expect } from 'chai';
import { Harness, MARKER, REST } from '../support/harness.js';
import { configured, throughGateway } from '../support/rest.js';

describe("Remedy over REST: the fields' lengths", () => {
  const h = new Harness(REST);
  const REFERENCE = `\n\nZabbix reference: ${MARKER}`;

  /** An adapter to which the create form's list gives these limits. */
  async function withLimits(limits: Record<string, object>) {
    const { gateway, remedy } = await throughGateway(h);
    const others = ['z1D_Action', 'Description', 'Impact', 'Urgency', 'Status', 'Service_Type'];
    const list = [
      ...others.map((name) => ({ name })),
      ...Object.entries(limits).map(([name, each]) => ({ name, ...each })),
    ];
    gateway.answer = ({ path }) =>
      path.endsWith('/fields/HPD:IncidentInterface_Create') ? { body: JSON.stringify(list) } : undefined;
    return remedy;
  }
  const stored = async (number: Promise<string>) => {
    const created = await number;
    return h.desk.get(created)!.fields;
  };

  it('cuts a text that Remedy would refuse between characters, and says so once', async () => {
    const long = { Department: configured('ä'.repeat(300)) };
    await h.create(long);

    expect((await stored(h.create(long))).Department).to.equal('ä'.repeat(127));
    expect(h.warnings).to.have.length(1);
    expect(h.warnings[0]).to.match(/Department.*255/);
  });

  it('counts characters where the list says so, and takes a length beside the name too', async () => {
    const remedy = await withLimits({
      Department: { limit: { max_length: 4, length_units: 'CHAR' } },
      Site: { max_length: 4 },
    });
    const fields = await stored(h.create({ Department: configured('ääääää'), Site: configured('ääääää') }, remedy));

    expect(fields).to.include({ Department: 'ääää', Site: 'ää' });
  });

  it('keeps the marker at the end of notes that are cut', async () => {
    const remedy = await withLimits({ Detailed_Decription: { limit: { max_length: 60 } } });

    expect((await stored(h.create({ Notes: 'x'.repeat(500) + REFERENCE }, remedy))).Notes).to.equal(
      'x'.repeat(60 - REFERENCE.length) + REFERENCE,
    );
  });

  it('leaves a text to Remedy rather than cut a marker out of it', async () => {
    const remedy = await withLimits({
      Detailed_Decription: { max_length: 60 },
      'Monitoring Reference': { max_length: 10 },
    });
    const Notes = `one${REFERENCE.replace('0123', 'ffff')}\n\ntwo${REFERENCE}`;
    const fields = await stored(h.create({ Notes, 'Monitoring Reference': configured(MARKER) }, remedy));

    expect(fields).to.include({ Notes, 'Monitoring Reference': MARKER });
  });
});
