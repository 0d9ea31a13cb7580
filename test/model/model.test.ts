import { expect } from 'chai';
import { DATABASES } from '../support/sites.js';
import { play } from './run.js';
import { drawScenario } from './scenario.js';
import { describeFailure } from './shrink.js';
import { useSite } from './site.js';

const RUNS = 10;

for (const [at, { database, name }] of DATABASES.entries()) {
  describe(`the model, on ${name}`, () => {
    const site = useSite(database);
    // The seeds that `npm run model -- --seed 0` gives this database.
    for (let seed = at; seed < RUNS * DATABASES.length; seed += DATABASES.length) {
      it(`keeps the three promises with seed ${seed}`, async () => {
        const scenario = drawScenario(seed);
        const verdict = await play(site, scenario);
        const failure = verdict.breaches.length > 0 ? await describeFailure(site, seed, scenario, verdict) : undefined;
        expect(verdict.breaches, failure).to.be.empty;
      });
    }
  });
}
