import { expect } from 'chai';
import type { Incident } from '../../../../server/core/incident.js';
import { contract, failure, MARKER } from '../support/harness.js';

const numbers = (incidents: readonly Pick<Incident, 'number'>[]) => incidents.map(({ number }) => number);

contract('reading incidents', (h) => {
  it('reads one, whatever its number looks like', async () => {
    const { number } = h.desk.open({ Incident_Number: 'INC_CAL_"7"', Assignee: 'agent', Assigned_Group: 'Storage' });
    const expected = { number, status: 'Assigned', assignee: 'agent', group: 'Storage' };

    expect(await h.remedy.get(number)).to.include(expected);
    expect((await h.remedy.getMany([number]))[0]).to.include(expected);
  });

  it('has nothing for a deleted incident (field case 16)', async () => {
    const { number } = h.desk.open();
    h.desk.remove(number);

    expect(await h.remedy.get(number)).to.equal(undefined);
    expect(await h.remedy.getMany([number])).to.eql([]);
  });

  it('reads many at one call for each hundred', async () => {
    const all = numbers(Array.from({ length: 200 }, () => h.desk.open()));
    h.desk.remove(all[150]!);

    expect(numbers(await h.remedy.getMany([...all, ...all]))).to.eql(numbers(h.desk.all()));
    expect(await h.remedy.getMany([])).to.eql([]);
    expect(h.simulator.calls).to.include({ list: 2, get: 0 });
  });

  it('pages through a search up to its limit', async () => {
    const all = numbers(Array.from({ length: 250 }, () => h.desk.open()));

    expect(numbers(await h.remedy.search(`'Status' = "Assigned"`, 230))).to.eql(all.slice(0, 230));
    expect(numbers(await h.remedy.search(`'Status' = "Assigned"`, 1000))).to.eql(all);
  });

  it('asks for fewer at a time when a page is too large', async () => {
    const all = numbers(Array.from({ length: 30 }, () => h.desk.open({ Notes: 'x'.repeat(300_000) })));

    expect(numbers(await h.remedy.getMany(all))).to.eql(all);
  });

  it('tells when a listed incident was created', async () => {
    await h.start({ now: () => 1_700_000_000_000 });

    expect((await h.remedy.getMany([h.desk.open().number]))[0]!.createdAt).to.equal(1_700_000_000_000);
  });

  it('finds the incidents that hold a marker', async () => {
    expect(await h.remedy.findByMarker(MARKER)).to.eql([]);
    await h.create({ Notes: 'ZR-ffffffffffffffffffff' });
    const marked = [await h.create({ Notes: `Text\n${MARKER}` }), await h.create({ Notes: MARKER })];

    expect(numbers(await h.remedy.findByMarker(MARKER))).to.eql(marked);
  });

  for (const qualification of [`'Colour' = "red"`, `'Status' =`, `'Status' = "Open"`]) {
    it(`gives up on the qualification ${qualification}`, async () => {
      expect((await failure(h.remedy.search(qualification, 1), 'permanent call')).message).to.match(/error \d{4}/);
    });
  }
});
