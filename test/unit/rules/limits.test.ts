import { expect } from 'chai';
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

  it('lets plain patterns through a long message', () => {
    const message = 'a line of a log\n'.repeat(4000);
    expect(expressionValue({ type: 'replaceAll', pattern: '\\s+', to: '' }, message)).to.have.length(44_000);
    expect(expressionValue({ type: 'pattern', pattern: '(?s)^.*[title]' }, message.slice(0, 999))).to.have.length(999);
  });
});
