import { expect } from 'chai';
import { failure, Harness, REST } from '../support/harness.js';
import { restError, throughGateway } from '../support/rest.js';

describe('Remedy over REST: other versions of the API', () => {
  const h = new Harness(REST);

  it('reads the number from the entry that a Location names, on our own host (field case 68)', async () => {
    await h.start({ locationOnly: true });
    h.desk.open();

    expect(await h.create({ Summary: 'Ours' })).to.equal(h.desk.all()[1].number);
    expect(h.desk.all()).to.have.length(2);
  });

  for (const answer of [{ status: 503 }, { status: 401 }, restError(403, 353), restError(500, 10001)]) {
    it(`leaves the outcome open if that read meets ${JSON.stringify(answer)}`, async () => {
      await h.start({ locationOnly: true });
      const { gateway, remedy } = await throughGateway(h);
      gateway.answer = ({ path }) => (/_Create\/\d+/.test(path) ? answer : undefined);

      await failure(h.create({}, remedy), 'unknown call');
      expect(h.desk.all()).to.have.length(1);
    });
  }

  for (const status of [401, 503]) {
    it(`works behind a gateway that answers ${status} to all but v1, with a field list or without`, async () => {
      for (const listsFields of ['v1', false] as const) {
        await h.start({ listsFields });
        const { gateway, remedy } = await throughGateway(h);
        gateway.answer = ({ path }) => (path.includes('/v1.0/') ? { status } : undefined);

        expect(h.desk.get(await h.create({}, remedy))).to.exist;
      }
    });
  }

  for (const listsFields of ['v1.0', 'v1'] as const) {
    it(`finds a field list that is only at ${listsFields} (field case 69)`, async () => {
      await h.start({ listsFields });

      expect((await h.remedy.describe()).create!.get('Urgency')).to.include('1-Critical');
    });
  }
});
