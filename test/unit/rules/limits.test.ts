import { expect } from 'chai';
import fc from 'fast-check';
import { Pattern } from '../../../server/java/regex/pattern.js';
import { RuleError } from '../../../server/rules/ruleError.js';
import { expressionValue, fieldValue, keysFound, rulesOf } from './helpers.js';

describe('rules: no pattern hangs the bridge', () => {
  const title = `${'a'.repeat(60)}!`;

  for (const matches of ['(a+)+', '(a|aa)*', '(?:a*){20}\\d', '(?:(?:){99999}){99999}', '(?=(a*)*b).*']) {
    it(`stops ${matches}`, () => {
      const field = { conditions: [{ pattern: '[title]', matches, value: 'x' }] };
      expect(() => fieldValue(field, { title })).to.throw(RuleError, /^rules.yaml:1: .* takes too many steps/);
    });
  }

  it('works for the next event after it was stopped', () => {
    const rules = rulesOf({ key: { conditions: [{ pattern: '[title]', matches: '(a+)+', value: 'yes' }] } });
    expect(() => rules.evaluate({ title }).key).to.throw(RuleError);
    expect(rules.evaluate({ title: 'aaa' }).key).to.equal('yes');
  });

  it("stops an event's pattern that is slow only over many keys", () => {
    const keys = Array<string>(100_000).fill('aaaaaaaaaaaaaa!');
    expect(() => keysFound('[tags.closes]', keys, { 'tags.closes': '(a+)+' })).to.throw(RuleError, 'too many steps');
  });

  it("refuses an event's pattern that is too long or too deep", () => {
    expect(() => keysFound('[title]', [], { title: 'a'.repeat(3000) })).to.throw(RuleError, 'longer than 2048');
    expect(() => keysFound('[title]', [], { title: '('.repeat(2000) })).to.throw(RuleError, 'nested');
  });

  it('reports a group that repeats beyond the stack', () => {
    const run = () => expressionValue({ type: 'pattern', pattern: '(a|b)*' }, 'ab'.repeat(100_000));
    expect(run).to.throw(RuleError, 'repeats a group too often');
  });

  it('stops a result that grows without measure', () => {
    for (const search of [
      { type: 'replaceAll', pattern: 'a' },
      { type: 'replace', from: 'a' },
    ]) {
      expect(() => expressionValue({ ...search, to: '[title]' }, 'a'.repeat(60_000))).to.throw(RuleError, 'longer');
    }
  });

  it('finds the same with a leading repetition as where each start is tried, in few steps', () => {
    const part = fc.constantFrom(
      '.*',
      '(.*)',
      '(.+?)',
      'a*',
      '([ab]{2,})',
      '\\w++',
      'a',
      'b',
      ' ',
      '$',
      '\\b',
      '(a|b )',
      '\\n',
    );
    const text = fc.string({ unit: fc.constantFrom('a', 'b', ' ', '\n', '😀'), maxLength: 12 });
    const sameAsPlain = fc.property(fc.array(part, { minLength: 1, maxLength: 4 }), text, (parts, sample) => {
      const [quick, plain] = ['', '(?=)'].map((start) => new Pattern(start + parts.join('')).findAll(sample));
      expect(quick).to.deep.equal(plain);
    });
    fc.assert(sameAsPlain, { seed: 45, numRuns: 3000 });
    expect(new Pattern('(.*) failed').findAll(`${'a'.repeat(100_000)}\nx failed`)[0].groups[1]).to.equal('x');
  });

  it('lets plain patterns through a long message', () => {
    const message = 'a line of a log\n'.repeat(4000);
    expect(expressionValue({ type: 'replaceAll', pattern: '\\s+', to: '' }, message)).to.have.length(44_000);
    expect(expressionValue({ type: 'pattern', pattern: '(?s)^.*[title]' }, message.slice(0, 999))).to.have.length(999);
  });
});
