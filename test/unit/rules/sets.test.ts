import { expect } from 'chai';
import { setVariables } from '../../../server/core/event.js';
import { fieldValue, rulesOf } from './helpers.js';

const holds = (condition: object, event: Record<string, string>) =>
  fieldValue({ conditions: [{ ...condition, value: 'yes' }] }, event) === 'yes';

describe('conditions on sets', () => {
  const tags: [object, string[] | undefined, boolean][] = [
    [{ includes: 'dba' }, ['linux', 'dba'], true],
    [{ includes: 'dba' }, ['dba'], true],
    [{ includes: 'dba' }, ['dba-eu', 'dba/eu', 'DBA'], false],
    [{ includes: 'dba' }, ['linux, dba'], false],
    [{ includes: 'linux, dba' }, ['linux, dba', 'net'], true],
    [{ includes: 'linux, dba' }, ['linux', 'dba'], false],
    [{ includes: '' }, ['', 'dba'], true],
    [{ includes: '' }, undefined, false],
    [{ includes: '[host]' }, ['web1', 'db1'], true],
    [{ excludes: 'dba' }, ['linux', 'dba'], false],
    [{ excludes: 'dba' }, undefined, true],
    [{ exists: true }, [''], true],
    [{ exists: true }, undefined, false],
    [{ exists: false }, [''], false],
    [{ exists: false }, undefined, true],
  ];
  for (const [test, values, expected] of tags) {
    it(`${JSON.stringify(test)} is ${expected} for the tag's values ${JSON.stringify(values)}`, () => {
      const event = { host: 'db1', ...(values && setVariables('tags.team', values)) };
      expect(holds({ pattern: '[tags.team]', ...test }, event)).to.equal(expected);
    });
  }

  const groups: [string[], boolean][] = [
    [['Linux', 'Network'], true],
    [['Network/Core/East'], true],
    [['Network devices', 'Old/Network'], false],
    [['Linux, Network'], false],
    [[], false],
  ];
  for (const [names, expected] of groups) {
    it(`a host in ${JSON.stringify(names)} is ${expected ? '' : 'not '}in Network`, () => {
      const event = setVariables('host.groups', names);
      expect(holds({ pattern: '[host.groups]', includes: 'Network' }, event)).to.equal(expected);
    });
  }

  it('refuse a pattern that is no set', () => {
    for (const pattern of ['[title]', '[tags.a] [tags.b]', 'tags.a']) {
      const route = [{ suppress: 'A', conditions: [{ pattern, excludes: 'x' }] }];
      expect(() => rulesOf({ route })).to.throw(/rules\.yaml:1: excludes tests a set/);
    }
  });
});
