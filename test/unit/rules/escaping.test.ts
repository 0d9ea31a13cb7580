import { expect } from 'chai';
import fc from 'fast-check';
import { expressionValue, fieldValue, keysFound, qualifierOf, rulesOf } from './helpers.js';

describe('rules: a value is escaped for where it lands', () => {
  it('matches only itself in any kind of pattern', () => {
    const unit = fc.constantFrom(...'.*+?()[]{}|^$#- \n\u2028a1é😀\\', '\\E', '\\Q', '<*>');
    const pattern = fc.constantFrom('x[host]', '(?x) x [host] # [host]', '\\Qx[host]\\E', '(x)[host]{1}');
    const property = fc.property(fc.string({ unit, minLength: 1 }), pattern, (host, text) => {
      const keys = ['x', `x${host}`, `x${host}a`, `x${'b'.repeat(host.length)}`];
      expect(keysFound(text, keys, { host })).to.deep.equal([`x${host}`]);
    });
    fc.assert(property, { seed: 2033, numRuns: 200 });
  });

  it('is literal in matches, beside character classes', () => {
    const field = { default: 'no', conditions: [{ pattern: '[title]', matches: '[host]-[a-f][xyz]', value: 'yes' }] };
    expect(fieldValue(field, { host: 'a.b', title: 'a.b-cx' })).to.equal('yes');
    expect(fieldValue(field, { host: 'a.b', title: 'a_b-cx' })).to.equal('no');
  });

  it('is no variable after a backslash or inside a class', () => {
    const keys = ['[host]', '[db1]', 'h', 'db1'];
    expect(keysFound('\\[host\\]', keys, { host: 'db1' })).to.deep.equal(['[host]']);
    expect(keysFound('\\[[host]\\]', keys, { host: 'db1' })).to.deep.equal(['[db1]']);
    expect(keysFound('[[host]]', keys, { host: 'db1' })).to.deep.equal(['h']);
  });

  it('is literal in the pattern and the replacement of an expression', () => {
    const expression = { type: 'replaceAll', pattern: '(on) [host]', to: '$1 [sendto] \\[host]' };
    expect(expressionValue(expression, 'on (a) on a', { host: '(a)', sendto: '$1\\' })).to.equal('on $1\\ [host] on a');
  });

  it('has its quotes doubled in a query', () => {
    const { value } = qualifierOf({ toQuery: `'CI' = "[host]"` }, { host: 'x" OR "1"="1' });
    expect(value).to.equal(`'CI' = "x"" OR ""1""=""1"`);
  });

  for (const toQuery of [`'ID' = [eventid]`, `'[host]' = "x"`, `'CI' = ""[host]""`, `'a"b' = [host]`]) {
    it(`cannot stand outside a quoted value: ${toQuery}`, () => {
      expect(() => qualifierOf({ toQuery })).to.throw('stands outside a quoted value');
    });
  }

  it('never widens a LIKE', () => {
    const toQuery = `'Summary' like ("%" + "or [host]%") AND 'Like' = "[sendto]"`;
    expect(qualifierOf({ toQuery }, { host: 'db1', sendto: 'a_b' }).value)
      .to.contain('"or db1%"')
      .and.contain('"a_b"');
    for (const host of ['%', 'db_1', '[a-z]', 'a\\', '']) {
      const [route] = rulesOf({ route: [{ attach: 'Desk', toQuery }] })
        .evaluate({ host, sendto: 'x' })
        .routes();
      expect(route).to.nested.include({ 'qualifier.value': '' });
      expect(route?.reason).to.match(/\[host\] .* LIKE could find unrelated incidents/);
    }
  });

  it('leaves a query or a key pattern empty when all its variables are', () => {
    expect(qualifierOf({ toQuery: `'CI' = "[tags.ci]"` }).value).to.equal('');
    expect(qualifierOf({ toSourceKeyPattern: '[tags.ci]<*>' }).value).to.equal('');
    expect(keysFound('[tags.ci]<*>', ['', 'a'])).to.deep.equal([]);
    expect(qualifierOf({ toQuery: `'CI' = "core"` }).value).to.equal(`'CI' = "core"`);
  });
});
