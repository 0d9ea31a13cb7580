import { expect } from 'chai';
import { Aborted, Claim } from '../../../server/delivery/claim.js';
import { deliver } from '../../../server/delivery/deliver.js';
import { attemptsOf } from '../../../server/delivery/steps/failure.js';
import { RemedyError } from '../../../server/remedy/remedyError.js';
import { NO_LOG } from '../../../server/util/log.js';

/** The warnings of a batch that meets `error` at its first step. It must give its deliveries back. */
async function warningsAfter(error: Error) {
  const warnings: string[] = [];
  const log = { ...NO_LOG, warn: (message: string) => warnings.push(message) };
  const config = { delivery: { maxBackoff: '1m', retryFor: '1h' }, remedy: { timeout: '10s' } };
  const parts: any = { log, config, database: { now: () => 0 }, remedy: {} };
  const deliveries: any = ['1', '2'].map((deliveryid) => ({ deliveryid, attempts: 0 }));
  const claim = new Claim(parts, deliveries, undefined, { number: 'INC1', lanes: [], limit: 2 });
  const attempts = attemptsOf(claim, await deliver(claim, Promise.reject(error)));
  expect(attempts.map(({ outcome }) => outcome.state)).to.deep.equal(['again', 'again']);
  return warnings;
}

describe('a batch that stops', () => {
  it('warns of a failure that no delivery would meet by itself', async () => {
    expect((await warningsAfter(new TypeError('Odd'))).join()).to.match(/INC1.*one by one.*Odd/);
  });

  it('leaves an ordinary failure to the delivery that then goes by itself', async () => {
    for (const error of [new Aborted(), new RemedyError('Busy', { kind: 'transient', scope: 'link' })]) {
      expect(await warningsAfter(error)).to.be.empty;
    }
  });
});
