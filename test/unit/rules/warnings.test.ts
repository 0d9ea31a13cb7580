import { expect } from 'chai';
import { warningsOf } from '../../../server/rules/load.js';
import { rulesOf } from './helpers.js';

const suppress = (...lines: string[]) =>
  `route:\n  - suppress: Maintenance\n    conditions:\n${lines.map((line) => `      ${line}\n`).join('')}`;
const when = (pattern: string, test: string) => suppress(`- pattern: ${pattern}`, `  ${test}`);

describe('rules that cannot mean what was meant (field case 65)', () => {
  const takingAll: [string, RegExp][] = [
    [when('‘[tags.maint]’', 'notEmpty: true'), /:4: .*typographic.*Did you mean '\[tags.maint\]'/],
    [when('“[tags.maint]”', 'notEquals: no'), /:5: This condition always holds/],
    [when('‘[tags.maint]’', "matches: '.+'"), /:5: This condition always holds/],
    [when('tags.maint', 'notEmpty: true'), /:4: .*always holds.*Did you mean '\[tags.maint\]'/],
    [when("'${host}'", 'notEquals: db1'), /:4: .*Did you mean '\[host\]'/],
    [when("'{EVENT.TAGS.maint}'", 'isEmpty: false'), /:4: .*Zabbix macro.*\[tags.maint\]/],
    [when("'[severity]'", 'notEquals: Disaster'), /:5: .*always holds.*Did you mean "disaster"/],
    [when("'[nseverity]'", 'notEquals: 6'), /:5: .*can only be "0"/],
    [when("'[host]'", 'notEquals: „db1“'), /:5: .*typographic/],
    [when("'[host.groups]'", "excludes: '{$GROUP}'"), /:5: .*Zabbix macro/],
    [when("'[host]'", 'startsWith: #lab'), /:5: # starts a comment.*'#lab'/],
    [when("'[host]'", "equals: '[host]'"), /:5: .*with itself/],
    [suppress("# - pattern: '[tags.maint]'", '#   notEmpty: true'), /:3: .*commented out/],
    [
      `expressions: [{name: loud, type: toUpperCase, source: '[severity]'}]\n${when("'[loud]'", 'notEquals: high')}`,
      /:6: .*"HIGH"/,
    ],
    [
      `expressions: [{name: short, type: toLowerCase, source: host}]\n${when("'[short]'", 'notEmpty: true')}`,
      /:6: .*only be "host"/,
    ],
  ];
  for (const [text, expected] of takingAll) {
    it(`suppress everything: ${JSON.stringify(text)}`, () => {
      const rules = rulesOf(text);
      expect(warningsOf(rules).join('\n')).to.match(expected);
      expect(rules.warnings.filter(({ suppressesAll }) => suppressesAll)).to.have.length(1);
    });
  }

  const milder: [string, RegExp][] = [
    [when("'[tags.team]'", "notEquals: '{$TEAM}'"), /:5: .*Zabbix macro/],
    ["route: [{attach: A, toSourceKey: '[host]', createIfNotFound: true}]", /:1: No event has a key/],
    [when('tags.maint', 'equals: yes'), /:4: This condition never holds/],
    [when("'[state]'", 'equals: Recovery'), /:5: .*never holds.*"recovery"/],
    [when("'[severity]'", "matches: 'High|Disaster'"), /:5: .*never holds/],
    [when("'[action]'", 'equals: create'), /:5: .*can only be ""/],
    [when("'env=[tags.env]'", 'startsWith: test'), /:5: .*never holds.*"env="/],
    [suppress('- {pattern: tags.maint, notEmpty: true}', "- {pattern: '[host]', equals: db1}"), /:4: .*always holds/],
    ["key: '{HOST.NAME}'", /:1: .*Zabbix macro.*\[host.name\][^]*:1: The key is "\{HOST.NAME\}" for every event/],
    ['\nkey: host triggerid', /:2: .*Did you mean '\[host\] \[triggerid\]'/],
    ['route: [{attach: A, toSourceKey: host}]', /:1: This toSourceKey is the same.*'\[host\]'/],
    ['route:\n- attach: A\n  toQuery: ‘HPD_CI’ = "[host]"', /:3: The query has typographic quotes/],
    ['create:\n  Summary: Ticket #1 for [host]', /:2: .*only "Ticket".*'Ticket #1 for \[host\]'/],
    ['create:\r\n  Summary: Event # [eventid]\r\n', /:2: .*only "Event"/],
    ['create:\n  Assigned_Group: Team #2', /:2: .*only "Team"/],
    ['create:\n  HPD_CI: inventory.name', /:2: .*'\[inventory.name\]'/],
    ["create:\n  Notes: 'Serial {INVENTORY.SERIALNO.A}'", /:2: .*\[inventory.serialno_a\]/],
    [
      "update:\n  Urgency: {pattern: '[RL_STATUS]', conditions: [{equals: ATTACHED, value: 2-High}]}",
      /:2: .*never holds/,
    ],
    [
      "autoResolve: {after: 1m, conditions: [{pattern: '[Status]', notEquals: In progress}]}",
      /:1: .*always.*"In Progress"/,
    ],
  ];
  for (const [text, expected] of milder) {
    it(`get a warning: ${JSON.stringify(text)}`, () => {
      const rules = rulesOf(text);
      expect(warningsOf(rules).join('\n')).to.match(expected);
      expect(rules.warnings.filter(({ suppressesAll }) => suppressesAll)).to.be.empty;
    });
  }

  const sound = [
    'route: [{suppress: All the rest}]',
    when("'[severity]'", 'notEquals: disaster # only those'),
    when("'[host]/[tags.app]'", 'equals: db1/shop'),
    when('disaster', "equals: '[severity]'"),
    when("'[message]'", String.raw`matches: '.*\{ITEM.VALUE}.*'`),
    "key: {conditions: [{pattern: '[host]', startsWith: sw-, value: network}]}\nroute: [{attach: A, toSourceKey: network}]",
    'route: [{attach: Major incident, toDestID: INC000000000042}]',
    `create:\n  Summary: 'Ticket #1 for [host]' #1\n  Notes: The disk “[title]” isn’t well\n  Urgency: 2-High #always`,
    'create:\n  Assigned_Group: NOC # was [tags.team]\n  Notes: \'{"host": "[host]"}\'\n  Summary: host\nreopen: 2h #120 minutes',
    "expressions: [{name: clean, type: replace, source: '[message]', from: '{ITEM.VALUE}', to: ''}]",
    "autoResolve: {after: 1m, conditions: [{pattern: '[Status]', notEquals: Waiting for Vendor}]}",
  ];
  for (const text of sound) {
    it(`are not seen in ${JSON.stringify(text)}`, () => expect(warningsOf(rulesOf(text))).to.deep.equal([]));
  }
});
