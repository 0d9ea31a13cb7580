import { expect } from 'chai';
import fc from 'fast-check';
import { composeCreate } from '../../../server/core/compose.js';
import { decide } from '../../../server/core/decision.js';
import { cutText } from '../../../server/util/text.js';

describe('the decision', () => {
  const active = [
    { kind: 'problem', severity: 2 },
    { kind: 'problem', severity: 5 },
    { kind: 'manual', severity: 0 },
  ] as const;
  const passive = [
    { kind: 'problem', severity: 1 },
    { kind: 'recovery', severity: 5 },
    { kind: 'update', severity: 5 },
    { kind: 'cancelled', severity: 5 },
  ] as const;
  const table = [
    [undefined, 'create', 'nothing'],
    ['Deleted', 'create', 'nothing'],
    ['Closed', 'create', 'nothing'],
    ['Cancelled', 'create', 'nothing'],
    ['Resolved', 'reopen', 'note'],
    ['New', 'note', 'note'],
    ['Pending', 'note', 'note'],
    ["A site's own status", 'note', 'note'],
  ] as const;

  for (const [status, whenActive, whenPassive] of table) {
    it(`${status ?? 'no incident'}: ${whenActive} for a problem, otherwise ${whenPassive}`, () => {
      const incident = status && { number: 'INC1', status };
      for (const occasion of active) expect(decide(occasion, incident, Infinity).action).to.equal(whenActive);
      for (const occasion of passive) expect(decide(occasion, incident, Infinity).action).to.equal(whenPassive);
    });
  }

  it('reopens only within the window', () => {
    const resolved = { number: 'INC1', status: 'Resolved', resolvedAgoMs: 1_200_000 };
    const actions = [Infinity, 1_800_000, 600_000, 0].map((window) => decide(active[0], resolved, window).action);
    expect(actions).to.deep.equal(['reopen', 'reopen', 'create', 'create']);
  });
});

describe('fitting text', () => {
  it('cuts between characters, to the longest start that fits', () => {
    const property = fc.property(fc.string({ unit: 'grapheme-composite', maxLength: 80, size: 'max' }), (text) => {
      const cut = cutText(text, 100);
      expect(text.startsWith(cut) && cut.isWellFormed()).to.equal(true);
      expect(Buffer.byteLength(cut)).to.be.within(Math.min(Buffer.byteLength(text), 90), 100);
    });
    fc.assert(property, { seed: 100, numRuns: 300 });
    expect(cutText('ae\u0301', 3)).to.equal('a');
  });

  it("takes the message's first line where the subject is empty", () => {
    const fields = composeCreate({ Summary: { value: ' ' }, Notes: { value: '\nDisk full\nsince noon' } }, 'ZR-1', 0);
    expect(fields.Summary.value).to.equal('Disk full');
  });
});
