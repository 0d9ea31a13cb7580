import { expect } from 'chai';
import { BLOWS, FAULT_WORLD, runScenario } from '../faults/scenario.js';
import { APIS } from '../support/sites.js';
import { useWorld } from '../support/world.js';

for (const { api, database, name: site } of APIS) {
  describe(`two bridges under faults, over ${site}`, () => {
    const world = useWorld({ api, database, ...FAULT_WORLD });

    it('lose, double, disorder, undo and leave waiting nothing of 600 events', async function () {
      this.timeout(1_200_000);
      const { dealt, ...verdict } = await runScenario(world, { seed: 2033, triggers: 150, waves: 4, blows: BLOWS });
      expect(verdict).to.deep.equal({
        events: 600,
        faults: { lost: [], doubled: [], disordered: [], undone: [], flooded: [], waiting: [] },
      });
      expect(dealt).to.include.keys(...BLOWS, 'loseReply', 'lateCommit', 'hang', 'readFault', 'writeFault');
      expect(dealt).to.include.keys('rejectedBody', 'refusal', 'resolve', 'close', 'reopen');
      expect(dealt).to.include.keys('gatheredNote', 'stormIncident');
    });
  });
}

describe('two bridges without the marker search', () => {
  const world = useWorld({ ...FAULT_WORLD });

  it('fail the same test', async function () {
    const env = { NODE_OPTIONS: `--import=${new URL('../faults/withoutMarkerSearch.js', import.meta.url)}` };
    const { faults } = await runScenario(world, { seed: 2033, triggers: 100, waves: 1, blows: [], env });
    expect(faults.doubled).to.not.be.empty;
  });
});
