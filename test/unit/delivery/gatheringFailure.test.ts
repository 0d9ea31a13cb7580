import { expect } from 'chai';
import { attemptTogether } from '../../../server/delivery/gathering/attemptTogether.js';
import { GiveWay } from '../../../server/delivery/job.js';
import { RemedyError } from '../../../server/remedy/remedyError.js';
import { NO_LOG } from '../../../server/util/log.js';

/** The warnings of a gathering that meets `error` at its first step. It must give its delivery back. */
async function warningsAfter(error: Error) {
  const warnings: string[] = [];
  const log = { ...NO_LOG, warn: (message: string) => warnings.push(message) };
  const now = () => {
    throw error;
  };
  const job: any = { parts: { log, database: { now }, rules: {} }, observed: [] };
  const gathering: any = { number: 'INC1', deliveries: [{ variables: {} }] };
  const [{ outcome }] = await attemptTogether(job, gathering);
  expect(outcome).to.include({ state: 'again', alone: true });
  return warnings;
}

describe('a gathering that stops', () => {
  it('warns of a failure that no delivery would meet by itself', async () => {
    expect((await warningsAfter(new TypeError('Odd'))).join()).to.match(/INC1.*one by one.*Odd/);
  });

  it('leaves an ordinary failure to the delivery that then goes by itself', async () => {
    for (const error of [new GiveWay(), new RemedyError('Busy', { kind: 'transient', scope: 'link' })]) {
      expect(await warningsAfter(error)).to.be.empty;
    }
  });
});
