import { expect } from 'chai';
import { Link } from '../../server/remedy/link.js';
import { RemedyError, type Failure } from '../../server/remedy/remedyError.js';
import { NO_LOG } from '../../server/util/log.js';

describe('the link to Remedy', () => {
  let now = 0;

  const error = (failure: Partial<Failure>) =>
    new RemedyError('Trouble', { kind: 'transient', scope: 'link', ...failure });

  /** The pauses between probes that all fail, while a delivery waits. */
  function pauses(failure: Partial<Failure>) {
    const link = new Link(12_000, () => now, NO_LOG);
    return Array.from({ length: 50 }, () => {
      link.failed(error(failure));
      expect(() => link.admit(false)).to.throw('Trouble');
      const started = now;
      while (!link.takeProbe()) now++;
      return now - started;
    });
  }

  it('backs off from a second to the cap, with jitter', () => {
    const all = pauses({});
    expect(all[0]).to.be.within(750, 1000);
    for (const pause of all.slice(5)) expect(pause).to.be.within(9000, 12_000);
    expect(new Set(all.slice(5)).size).to.be.above(10);
  });

  it('starts at the cap for a refused account, and waits longer where it is told to', () => {
    expect(Math.min(...pauses({ scope: 'credentials' }))).to.be.at.least(9000);
    expect(Math.min(...pauses({ retryAfterMs: 60_000 }))).to.equal(60_000);
  });

  it('leaves a refused account alone while nothing waits for it', () => {
    const link = new Link(12_000, () => now, NO_LOG);
    link.failed(error({ scope: 'credentials' }));
    now += 60_000;
    expect(link.takeProbe()).to.equal(false);
  });

  it('gives other calls a turn after a probe, however soon the culprit fails again', () => {
    const link = new Link(12_000, () => now, NO_LOG);
    link.failed(error({}));
    link.answered(true);
    link.failed(error({}));
    expect(link.failure).to.equal(undefined);
    now += 2000;
    link.failed(error({}));
    expect(link.failure).to.not.equal(undefined);
  });

  it('stays up through refusals and a lone time-out, and holds calls back as not applied after several', () => {
    const link = new Link(12_000, () => now, NO_LOG);
    const silence = error({ kind: 'unknown', scope: 'silence' });
    for (const failure of [silence, silence, error({ scope: 'call' }), silence, silence]) link.failed(failure);
    expect(link.failure).to.equal(undefined);
    link.failed(silence);
    expect(link.failure?.failure.kind).to.equal('transient');
  });
});
