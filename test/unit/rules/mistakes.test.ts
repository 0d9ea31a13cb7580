import { expect } from 'chai';
import { UserError } from '../../../server/util/errors.js';
import { rulesOf } from './helpers.js';

const expression = (settings: string): string => `expressions: [{name: x, source: a, ${settings}}]`;
const pattern = (text: string): string => expression(`type: pattern, pattern: '${text}'`);
const written = (settings: string): string => expression(`type: dateTimeInMStoString, pattern: ${settings}`);
const read = (format: string): string => expression(`type: dateTimeStringToMS, pattern: ${format}`);

const MISTAKES: [rules: string, message: string][] = [
  ['key: "[hots]"', 'Unknown variable [hots]. Did you mean "host"?'],
  ['key: "[host name]"', 'Did you mean "host.name"?'],
  ['key: "[tag.my app]"', 'Did you mean "tags.my app"?'],
  ['key: "[inventory.serial_b]"', 'Did you mean "inventory.serialno_b"?'],
  ['key: "[constructor]"', 'Unknown variable [constructor].'],
  ['key: "[PROD] [host]"', 'write [[PROD]].'],
  ['key: "on [host"', 'is not closed'],
  ['key: "[tags.a[1]]"', 'a name holds no bracket'],
  ['key: "[Status]"', "Only the event's variables are known here."],
  ['updateZabbix: {message: "[host]"}', "Only the incident's variables are known here."],
  ['updateZabbix: {message: "[Asignee]"}', 'Did you mean "Assignee"?'],
  ['updateZabbix: {close: maybe}', 'Write true or false.'],
  ['updateZabbix: {severity: hihg}', 'Did you mean "high"?'],
  ['craete: {}', 'Did you mean "create"?'],
  ['keyLength: 31', 'keyLength must be >= 32'],
  ['reopen: sometimes', 'always, never or a duration'],
  ['autoResolve: {imported: true}', '"autoResolve.after" is missing'],
  ['key: {pattern: a}', 'This field has no value.'],
  ['key: {conditions: [{equals: a, value: b}]}', 'Add a pattern'],
  ['key: {conditions: [{pattern: a, value: b}]}', 'compares nothing'],
  ['key: {conditions: [{pattern: a, equals: a, endsWith: a, value: b}]}', 'both equals and endsWith'],
  ['route: [{toDestID: a}]', 'either "attach: <name>" or "suppress: <name>"'],
  ['route: [{attach: a}]', 'Add one of toSourceID'],
  ['route: [{attach: a, toDestID: ""}]', 'toDestID is empty'],
  ['route: [{attach: a, toDestID: a, toSourceID: b}]', 'both toSourceID and toDestID'],
  ['route: [{suppress: a, toDestID: a}]', 'Remove toDestID'],
  [`route: [{attach: a, toQuery: 'a = "b'}]`, 'does not close'],
  ['expressions: [{name: host, type: toUpperCase, source: a}]', 'There is already a variable [host].'],
  ['expressions: [{name: own, type: toUpperCase, source: "[own]"}]', 'Unknown variable [own].'],
  [expression('type: toUppercase'), 'Did you mean "toUpperCase"?'],
  [expression('type: replaceAll, pattern: a'), 'needs "to"'],
  [expression('type: toUpperCase, count: 1'), 'takes no "count"'],
  [expression('type: replace, from: "", to: a'), '"from" is empty'],
  [pattern('[hots]-.*'), 'Did you mean "host"?'],
  [pattern('([host]'), 'The pattern "([host]" cannot be used: a ( is not closed.'],
  // From here on Java would accept them, and we cannot give its result.
  [pattern('(?U)a'), 'the flag U is not supported'],
  [pattern('\\X'), '\\X is not supported'],
  [pattern('\\N{DIGIT ONE}'), '\\N is not supported'],
  [pattern('\\b{g}'), '\\b{g} is not supported'],
  [pattern('\\p{InGreek}'), '\\p{InGreek} is not supported'],
  [pattern('(?<=a*)b'), 'a lookbehind needs an obvious greatest length'],
  [pattern('a{2}{3}'), '{ has nothing to repeat'],
  [pattern('[a&&]'), '&& needs characters on both sides'],
  [pattern('\\uD83D'), 'half of a character'],
  [written('YYYY'), 'the calendar year is yyyy'],
  [written('zzzz'), 'zzzz is not supported'],
  [written('z, timeZone: Etc/GMT+3'), 'Use XXX for its offset'],
  [written('MMMM, locale: fi-FI'), 'no names for the locale fi-FI'],
  [written('d, locale: de_DE'), 'Write it like en-US'],
  [written('d, timeZone: Europe/Berln'), 'is not a time zone'],
  [written('d, timeZone: IST'), 'is not a time zone'],
  [read('MM-dd'), 'needs a year'],
  [read('y-M-d hh'), 'Use HH'],
  [read('y-M-d HH z'), 'can only be written'],
];

describe('rules: mistakes are refused at load, with file, line and remedy', () => {
  for (const [rules, message] of MISTAKES) {
    it(rules, () => {
      expect(() => rulesOf(`# Site rules\n${rules}`))
        .to.throw(UserError, message)
        .with.property('message')
        .that.matches(/^rules.yaml:2: /);
    });
  }

  it('names the line of the value, not of its section', () => {
    const rules = 'route:\n  - suppress: Lab\n    conditions:\n      - pattern: "[host]"\n        matches: "*lab"';
    expect(() => rulesOf(rules)).to.throw('rules.yaml:5: The pattern "*lab" cannot be used: * has nothing to repeat.');
  });
});
