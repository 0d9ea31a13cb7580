import { expect } from 'chai';
import { FAULT_CONFIG, runScenario, type Blow } from '../faults/scenario.js';
import { useWorld } from '../support/world.js';

for (const api of ['soap', 'rest'] as const) {
  describe(`two bridges under faults, over ${api.toUpperCase()}`, () => {
    const world = useWorld({ api, config: FAULT_CONFIG });

    it('lose, double and disorder nothing of 1,000 events', async function () {
      this.timeout(400_000);
      const blows: Blow[] = ['kill', 'freeze', 'outage', 'databaseRestart'];
      const { dealt, ...verdict } = await runScenario(world, { seed: 2033, triggers: 250, waves: 4, blows });
      expect(verdict).to.deep.equal({ events: 1000, lost: [], doubled: [], disordered: [] });
      expect(dealt).to.include.keys(...blows, 'loseReply', 'lateCommit', 'hang');
    });
  });
}

describe('two bridges without the marker search', () => {
  const world = useWorld({ config: FAULT_CONFIG });

  it('fail the same test', async function () {
    this.timeout(120_000);
    const env = { NODE_OPTIONS: `--import=${new URL('../faults/withoutMarkerSearch.js', import.meta.url)}` };
    const { doubled } = await runScenario(world, { seed: 2033, triggers: 100, waves: 1, blows: [], env });
    expect(doubled).to.not.be.empty;
  });
});
