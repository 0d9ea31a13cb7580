import { expect } from 'chai';
import { SharedClock } from '../../../server/database/clock.js';

const HOUR = 3_600_000;
const START = 1000 * HOUR;

describe("the database's time", () => {
  let [elapsed, machineAhead] = [0, 0];
  let clock: SharedClock;

  /** How far ahead the clock is after these readings, two seconds apart, of a database that is `ahead`. */
  function aheadAfter(readings: number, ahead: number) {
    for (; readings > 0; readings--) clock.set(START + (elapsed += 2000) + ahead);
    return clock.now() - START - elapsed;
  }

  beforeEach(() => {
    [elapsed, machineAhead] = [0, 0];
    clock = new SharedClock({ elapsed: () => elapsed, wall: () => START + elapsed + machineAhead });
  });

  it('starts at the first reading, and follows drift', () => {
    expect([aheadAfter(1, HOUR), aheadAfter(1, HOUR + 300)]).to.deep.equal([HOUR, HOUR + 300]);
  });

  for (const jump of [HOUR, -HOUR]) {
    it(`follows a jump of ${jump} ms only when it has lasted a minute`, () => {
      const seen = [
        aheadAfter(1, 0),
        aheadAfter(20, jump),
        aheadAfter(1, 0),
        aheadAfter(20, jump),
        aheadAfter(15, jump),
      ];
      expect(seen).to.deep.equal([0, 0, 0, 0, jump]);
    });
  }

  it("follows at once where this machine's clock agrees, and starts waits again", () => {
    aheadAfter(1, 0);
    const start = clock.now();
    expect(clock.endOf(5000, start)).to.equal(start + 5000);
    machineAhead = HOUR;
    expect(aheadAfter(1, HOUR)).to.equal(HOUR);
    expect(clock.endOf(5000, start)).to.equal(clock.now() + 5000);
  });

  it("does not follow this machine's clock alone", () => {
    aheadAfter(1, 0);
    machineAhead = HOUR;
    expect(aheadAfter(50, 0)).to.equal(0);
  });
});
