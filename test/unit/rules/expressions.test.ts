import { expect } from 'chai';
import { RuleError } from '../../../server/rules/ruleError.js';
import { expressionValue, rulesOf } from './helpers.js';

describe('rules: expressions', () => {
  for (const [expression, input, expected] of [
    [{ type: 'toUpperCase' }, 'größe', 'GRÖSSE'],
    [{ type: 'toLowerCase' }, 'ÄB', 'äb'],
    [{ type: 'firstNCharacters', count: 2 }, 'a😀b', 'a😀'],
    [{ type: 'firstNCharacters', count: 9 }, 'ab', 'ab'],
    [{ type: 'lastNCharacters', count: 2 }, 'a😀😀b', '😀b'],
    [{ type: 'lastNCharacters', count: 0 }, 'ab', ''],
    [{ type: 'replace', from: '+', to: '$&' }, '1+2+3', '1$&2$&3'],
    [{ type: 'replace', from: '[tags.absent]', to: '-' }, 'ab', 'ab'],
    [{ type: 'replaceFirst', pattern: '\\d', to: '#' }, '12', '#2'],
    [{ type: 'replaceAll', pattern: '', to: '|' }, '😀', '|😀|'],
    [{ type: 'dateTimeStringToMS', pattern: 'yyyy-MM-dd' }, '', ''],
    [{ type: 'dateTimeInMStoString', pattern: 'H' }, '0', String(new Date(0).getHours())],
  ] as const) {
    it(`${JSON.stringify(expression)} on "${input}"`, () => {
      expect(expressionValue(expression, input)).to.equal(expected);
    });
  }

  it('chains each on those above it', () => {
    const evaluation = rulesOf(String.raw`
      expressions:
        - {name: loud, type: toUpperCase, source: "[severity]"}
        - {name: code, type: firstNCharacters, source: "[loud]", count: 3}
        - {name: bare, type: replaceAll, source: "[title]", pattern: '\[Policy:.+\]', to: ""}
        - {name: brief, type: pattern, source: "[bare]", pattern: "(.{1,20})"}
        - {name: ms, type: dateTimeStringToMS, source: "[tags.at]", pattern: "MM/dd/yyyy HH:mm:ss", timeZone: Europe/Berlin}
        - {name: when, type: dateTimeInMStoString, source: "[ms]", pattern: "LLLL dd,yyyy hh:mm:ss a zzz", timeZone: Europe/Berlin, locale: de-DE}
      create:
        Summary: "[code]: [brief]"`).evaluate({
      severity: 'disaster',
      title: '[Policy: p7]Replication has stopped on db1',
      'tags.at': '06/27/2022 18:32:43',
    });
    expect(evaluation.fields('create').Summary?.value).to.equal('DIS: Replication has stop');
    expect(evaluation.variables).to.include({
      severity: 'disaster',
      loud: 'DISASTER',
      ms: '1656347563000',
      when: 'Juni 27,2022 06:32:43 PM MESZ',
    });
  });

  it('numbers the groups of a pattern, empty where they took no part', () => {
    const rules = rulesOf({
      expressions: [{ name: 'fs', type: 'pattern', source: '[title]', pattern: '(/\\w+)( ro)?' }],
    });
    expect(rules.evaluate({ title: 'on /var rw' }).variables).to.include({ fs: '/var', fs_1: '/var', fs_2: '' });
    expect(rules.evaluate({ title: 'none' }).variables).to.include({ fs: '', fs_1: '', fs_2: '' });
  });

  it("keeps a field's own expressions to that field", () => {
    const key = { expressions: [{ name: 'low', type: 'toLowerCase', source: '[host]' }], default: '[low]' };
    expect(rulesOf({ key }).evaluate({ host: 'DB1' }).key).to.equal('db1');
    expect(() => rulesOf({ key, create: { Summary: '[low]' } })).to.throw('Unknown variable [low]');
  });

  it('lets a failing expression hurt only what uses it', () => {
    const evaluation = rulesOf(`
      expressions:
        - {name: ms, type: dateTimeStringToMS, source: "[tags.at]", pattern: yyyy-MM-dd}
        - {name: low, type: toLowerCase, source: "[host]"}
      key: "[low]"
      update: {Work_Info_Notes: "[ms]"}`).evaluate({ host: 'DB1', 'tags.at': 'soon' });
    expect(evaluation.key).to.equal('db1');
    expect(evaluation.fields('create')).to.have.property('Summary');
    expect(evaluation.variables).to.deep.equal({ host: 'DB1', 'tags.at': 'soon', low: 'db1' });
    expect(() => evaluation.fields('update')).to.throw(RuleError, 'rules.yaml:3: "soon" is not a date');
  });
});
