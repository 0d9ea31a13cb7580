import { expect } from 'chai';
import { Link } from '../../../server/remedy/link.js';
import { RemedyError, type Failure } from '../../../server/remedy/remedyError.js';
import { NO_LOG } from '../../../server/util/log.js';

describe('the link to Remedy', () => {
  let now = 0;

  const error = (failure: Partial<Failure>) =>
    new RemedyError('Trouble', { kind: 'transient', scope: 'link', ...failure });

  const newLink = () => new Link(12_000, () => now, NO_LOG);

  /** The pauses between probes that all fail, while a delivery waits. */
  function pauses(failure: Partial<Failure>) {
    const link = newLink();
    return Array.from({ length: 50 }, () => {
      link.failed(error(failure), true);
      expect(() => link.admit('none')).to.throw('Trouble');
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

  it('waits longer where it is told to', () => {
    expect(Math.min(...pauses({ retryAfterMs: 60_000 }))).to.equal(60_000);
  });

  it('stays up however many calls fail, and asks for one probe a second', () => {
    const link = newLink();
    const probes = Array.from({ length: 100 }, () => {
      now += 30;
      link.failed(error({}));
      return link.takeProbe();
    });
    expect(link.failure).to.equal(undefined);
    expect(probes.filter(Boolean)).to.have.length(3);
  });

  it('goes down at once where no connection comes about, and holds calls back as not applied', () => {
    const link = newLink();
    link.failed(error({ unsent: true }));
    expect(link.failure?.failure.kind).to.equal('transient');
    link.answered(true);
    expect(link.failure).to.equal(undefined);
  });

  it('gives new deliveries a try while it is Remedy itself that refuses the probe', () => {
    const [answering, silent] = [newLink(), newLink()];
    answering.failed(error({ scope: 'call' }), true);
    silent.failed(error({ scope: 'silence' }), true);
    expect(() => answering.admit('first try')).to.not.throw();
    expect(() => answering.admit('none')).to.throw('Trouble');
    expect(() => silent.admit('first try')).to.throw('Trouble');
  });
});
