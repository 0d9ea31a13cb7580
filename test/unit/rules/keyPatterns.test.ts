import { expect } from 'chai';
import { keysFound, qualifierOf } from './helpers.js';

describe('rules: key patterns', () => {
  const keys = ['a:', 'a:12', 'a:b1', 'a:b c', 'a: \t', 'a:\n', 'xa:12', 'a:<*>'];
  for (const [pattern, expected] of [
    ['a:<*>', keys.filter((key) => key !== 'xa:12')],
    ['a:<#>', ['a:12']],
    ['a:<#>?', ['a:', 'a:12']],
    ['a:<@>', ['a:12', 'a:b1', 'a:\n', 'a:<*>']],
    ['a:<_>', ['a: \t']],
    ['a:<@><_>[a-c]', ['a:b c']],
    ['a:\\Q<*>\\E', ['a:<*>']],
  ] as const) {
    it(pattern, () => expect(keysFound(pattern, keys)).to.deep.equal(expected));
  }

  it("take the event's text as the pattern only where they are one variable", () => {
    const event = { 'tags.closes': 'a:<*>' };
    expect(keysFound('[tags.closes]', keys, event)).to.have.length(7);
    expect(keysFound('^[tags.closes]', keys, event)).to.deep.equal(['a:<*>']);
  });

  it('never find an empty key', () => expect(keysFound('<*>', ['', 'a'])).to.deep.equal(['a']));

  it('know what every matching key starts with', () => {
    const prefixes = {
      '[host]:fs:<*>': 'db.1:fs:',
      '^(ab)c\\.d+': 'abc.',
      'abc?': 'ab',
      'ab|ac': '',
      'a(b|c)d': 'a',
      'a(?i)b': 'a',
      '(?:ab)*c': '',
    };
    for (const [toSourceKeyPattern, prefix] of Object.entries(prefixes)) {
      expect(qualifierOf({ toSourceKeyPattern }, { host: 'db.1' })).to.nested.include({ 'pattern.prefix': prefix });
    }
  });

  it('get through 100,000 long keys without a prefix', () => {
    const many = Array.from({ length: 100_000 }, (_, index) => `host${index}:${'x'.repeat(100)}:${index}`);
    expect(keysFound('<*>:<*>:99999', many)).to.deep.equal(many.slice(-1));
  });
});
