import { play, type Verdict } from './run.js';
import { rulesText, smallerThan, type Scenario } from './scenario.js';
import type { Site } from './site.js';

/** Cuts a failing scenario down for as long as it fails the same check, and says what happens in what is left. */
export async function describeFailure(site: Site, seed: number, scenario: Scenario, verdict: Verdict) {
  const [{ check }] = verdict.breaches;
  for (let shrunk = true; shrunk;) {
    shrunk = false;
    for (const smaller of smallerThan(scenario)) {
      const again = await play(site, smaller);
      if (again.breaches[0]?.check !== check) continue;
      [scenario, verdict, shrunk] = [smaller, again, true];
      break;
    }
  }
  return [
    `Seed ${seed} on ${site.name}: ${check} (${verdict.breaches[0].detail})`,
    `In ${scenario.steps.length} steps, over ${scenario.api.toUpperCase()}, with these rules:`,
    rulesText(scenario.rules) || '(the defaults)',
    ...verdict.story,
    `Again: npm run model -- --seed ${seed} --runs 1`,
  ].join('\n');
}
