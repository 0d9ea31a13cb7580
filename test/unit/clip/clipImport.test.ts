import { expect } from 'chai';
import fc from 'fast-check';
import { importClip } from '../../../server/clip/importClip.js';
import type { Variables } from '../../../server/rules/rules.js';
import { rulesOf, valuesOf } from '../rules/helpers.js';

function imported(xml: string) {
  const { yaml, findings } = importClip(Buffer.from(xml), 'clip.xml');
  for (const finding of findings) expect(yaml).to.include(`# ${finding}\n`);
  const rules = rulesOf(yaml);
  return {
    yaml,
    rules,
    listed: findings.join('\n'),
    created: (event: Variables = {}) => valuesOf(rules.evaluate(event).fields('create')),
    routes: (event: Variables = {}) => [...rules.evaluate(event).routes()],
  };
}

const when = (pattern: string, compare: string, operand: string, value = '') =>
  `<condition pattern="${pattern}" compareFunction="${compare}" compareValue="${operand}">${value}</condition>`;
const field = (name: string, text: string) => `<field name="${name}"><default>${text}</default></field>`;
const escaped = (text: string) => text.replace(/[^\w]/gu, (char) => `&#${char.codePointAt(0)};`);

describe('rules import: fields', () => {
  it('takes the first condition that holds, with its own pattern or the pattern of its list', () => {
    const { created, listed } = imported(`<createARS><field name="Assigned Group"><default>Desk</default>
      <conditionlist pattern="[CA_team]">
        <condition compareFunction="isEmpty">Triage [node]</condition>
        ${when('[title]', 'matches', '[Dd]isk \\d+', 'Storage')}
        <condition compareFunction="startsWith" compareValue="db">007</condition>
      </conditionlist></field></createARS>`);
    const group = (team: string, title: string) => created({ 'tags.team': team, title, host: 'h1' }).Assigned_Group;
    expect([group('', 'Disk 1'), group('dba', 'disk 2'), group('dba', 'x'), group('web', 'x')]).to.eql([
      'Triage h1',
      'Storage',
      '007',
      'Desk',
    ]);
    expect(listed).to.include('clip.xml:2: translated: field "Assigned Group": [CA_team] became [tags.team].');
  });

  it('keeps brackets that are text', () => {
    const { created } = imported(field('Summary', '[[title]] [1] a]]b [[ [Note: x]'));
    expect(created({ title: 'Down' }).Summary).to.equal('[Down] [1] a]]b [[ [Note: x]');
  });

  it('carries any text without variables over unchanged', () => {
    const unit = fc.constantFrom(...'[]1 \n\t\r#:-\'"\\%&*|>{\u0085\u2028é😀');
    fc.assert(
      fc.property(fc.string({ unit }), (middle) => {
        // A word in brackets is a variable.
        fc.pre(!/\[é[é1 -]*\]/.test(middle));
        const text = `#${middle}:`;
        const { created } = imported(field('Notes', escaped(text)) + field('Lost', escaped(`[nothing]${text}`)));
        expect(created().Notes).to.equal(text);
      }),
      { seed: 2033 },
    );
  });

  it('leaves out the whole field when one of its conditions cannot be converted', () => {
    const { created, listed, yaml } = imported(`<field name="Summary"><default>plain</default><conditionlist>
      ${when('[category]', 'equals', 'a', 'special')}</conditionlist></field>`);
    expect(created({ subject: 'built in' }).Summary).to.equal('built in');
    expect(listed).to.match(/^clip.xml:2: not converted: field "Summary": .*\[category\]/);
    expect(yaml).to.include('#   default: plain');
  });

  it('points out severities that Zabbix does not have', () => {
    const list = `<conditionlist>${when('[severity]', 'equals', 'major', '2-High')}</conditionlist>`;
    expect(imported(`<field name="Urgency">${list}</field>`).listed).to.match(/to check: .* average, high, disaster/);
  });

  it('takes the first of two fields of one name', () => {
    const { created, listed } = imported(`${field('Summary', 'one')}\n${field('Description', 'two')}`);
    expect(created().Summary).to.equal('one');
    expect(listed).to.include('clip.xml:2: not converted: Summary is given again');
  });
});

describe('rules import: expressions', () => {
  it('converts all ten types, in an excerpt that ends in dots', () => {
    const { rules } = imported(String.raw`...
      <expressions>
        <toUpperCase name="up" source="[title]"/>
        <toLowerCase name="low" source="[up]"/>
        <firstNCharacters name="head" source="[up]" count="4"/>
        <lastNCharacters name="tail" source="[low]" count="3"/>
        <pattern name="disk" source="[title]" pattern="([a-z]+)(\d)"/>
        <replace name="round" source="[title]" from="[" to="[["/>
        <replaceFirst name="once" source="[title]" pattern="\d" to="[$0][disk_1]"/>
        <replaceAll name="bare" source="[title]" pattern=" \[.*\]" to=""/>
        <dateTimeStringToMS name="ms" source="[CA_at]" pattern="yyyy-MM-dd[ HH:mm]XXX"/>
        <dateTimeInMStoString name="year" source="[ms]" pattern="yyyy"/>
      </expressions>
      <updateOMi>
      ...`);
    expect(rules.evaluate({ title: 'Full sda1 [9]', 'tags.at': '2024-07-01 00:00Z' }).variables).to.include({
      head: 'FULL',
      tail: '[9]',
      disk_2: '1',
      round: 'Full sda1 [[9]',
      once: 'Full sda[1]sda [9]',
      bare: 'Full sda1',
      ms: '1719792000000',
      year: '2024',
    });
  });

  it("converts a field's own expressions", () => {
    const list = '<expressionlist><toUpperCase name="loud" source="[title]"/></expressionlist>';
    const { created } = imported(`<field name="Summary">${list}<default>[loud]!</default></field>`);
    expect(created({ title: 'down' }).Summary).to.equal('DOWN!');
  });

  it('does not let a built-in variable stand in for an expression that was left out', () => {
    const list = '<expressions><toUpperCase name="host" source="[title]"/></expressions>';
    const { created, listed } = imported(list + field('Summary', '[host]'));
    expect(created({ host: 'h1', subject: 'built in' }).Summary).to.equal('built in');
    expect(listed).to.include('[host] comes from an expression that was not converted');
  });
});

describe('rules import: routes', () => {
  it('converts the five qualifiers, the switches and suppression, in order', () => {
    const { routes } = imported(`
      <suppress description="Lab"><conditions>${when('[node]', 'endsWith', '.lab')}</conditions></suppress>
      <attach Description="Ids" continueIfNotFound="false"><attachToSourceID>[CA_ids]</attachToSourceID></attach>
      <attach><attachToSourceKey>fs:[node]</attachToSourceKey></attach>
      <attach><attachToSourceKeyPattern>fs:&lt;*&gt;</attachToSourceKeyPattern></attach>
      <attach><attachToDestID>[CA_ticket]</attachToDestID></attach>
      <attach importIfNotFound="false"><attachTo>
        <![CDATA['HPD_CI' = "[node]" AND 'Status' < 4]]>
      </attachTo></attach>`);
    const all = routes({ host: 'a.lab', 'tags.ids': '7 8', 'tags.ticket': 'INC9' });
    expect(
      all.map((route) => (route.type === 'attach' ? [route.qualifier.type, route.qualifier.value] : route.type)),
    ).to.eql([
      'suppress',
      ['toSourceID', '7 8'],
      ['toSourceKey', 'fs:a.lab'],
      ['toSourceKeyPattern', 'fs:<*>'],
      ['toDestID', 'INC9'],
      ['toQuery', `'HPD_CI' = "a.lab" AND 'Status' < 4`],
    ]);
    expect(all[1]).to.include({ name: 'Ids', continueIfNotFound: false, importIfNotFound: true });
    expect(all[5]).to.include({ continueIfNotFound: true, importIfNotFound: false });
    expect(routes({ host: 'a.prod' })[0]?.type).to.equal('skipped');
  });

  const suppress = (condition: string) =>
    `<suppress><conditions>${when('[title]', 'notEmpty', '')}${condition}</conditions></suppress>`;
  const refused: Record<string, [xml: string, reason: string]> = {
    'an unknown variable': [suppress(when('[owner.name]', 'equals', 'x')), 'no [owner.name]'],
    'an unknown variable in a pattern': [suppress(when('[title]', 'matches', '.*[object]')), 'no [object]'],
    'an unknown function': [suppress(when('[title]', 'contains', 'x')), '"contains" is none of'],
    'a pattern that we refuse': [suppress(when('[title]', 'matches', '(?U)x')), 'flag U'],
    'a test that now always holds': [suppress(when('[severity]', 'notEquals', 'critical')), 'every event'],
    'a misspelt element': [suppress('<conditon/>'), '<conditon> has no meaning'],
    'an unknown attribute': ['<suppress enabled="false"/>', 'attribute enabled'],
    'no qualifier': ['<attach/>', 'what to attach to'],
    'two qualifiers': ['<attach><attachToDestID>a</attachToDestID><attachTo>b</attachTo></attach>', 'cannot follow'],
    "another system's query": ['<attach><attachTo>active=true^priority=1</attachTo></attach>', 'not a Remedy'],
    'conditions alone': [`<conditions>${when('[title]', 'equals', 'x')}</conditions>`, 'belongs to no'],
  };
  for (const [name, [xml, reason]] of Object.entries(refused)) {
    it(`lists a route with ${name}, and leaves all of it out`, () => {
      const { routes, listed } = imported(xml);
      expect(routes()).to.eql([]);
      expect(listed).to.include('clip.xml:1: not converted').and.include(reason);
    });
  }
});

describe('rules import: a whole configuration', () => {
  const xml = `<?xml version="1.0"?>
    <c:clip xmlns:c="urn:example">
      <database keyLength="200" password="hunter2"/>
      <integration>
        <target><key>[title]</key><updateOMi/></target>
        <target><suppress/><createSN>${field('urgency', '1')}</createSN></target>
      </integration>
      <integration>
        <target>
          <key>hunter2</key><login><attribute name="pin">hunter2</attribute></login>
          <correlationKey><default>[node]</default>
            <conditionlist>${when('[CA_app]', 'equals', 'db', 'db:[node]')}</conditionlist></correlationKey>
          <expressions><toUpperCase name="loud" source="[title]"/></expressions>
          <updateOMi>
            <attribute name="annotation">
              <conditionlist>${when('[RL_STATUS]', 'equals', 'ATTACHED', 'Joined [Incident Number], [phase]')}</conditionlist>
            </attribute>
            <attribute name="state"><conditionlist>${when('[Status]', 'equals', 'Closed', 'closed')}</conditionlist></attribute>
            <attribute name="CA" key="Owner"><default>[assigned_to]</default></attribute>
            <attribute name="severity"><default>1</default></attribute>
          </updateOMi>
        </target>
        <target>
          <expressions><toLowerCase name="phase" source="[Status]"/></expressions>
          <createARS>${field('Description', '[loud]')}</createARS>
          <updateARS>${field('Work_Info_Summary', '[RL_STATUS] [id]')}</updateARS>
        </target>
      </integration>
    </c:clip>`;

  it('converts the integration with Remedy, and mixes no other into it', () => {
    const { rules, created, routes, listed } = imported(xml);
    const evaluation = rules.evaluate({ host: 'h1', 'tags.app': 'db', eventid: '5', RL_STATUS: 'NEW' });
    expect([evaluation.key, rules.keyLength]).to.eql(['db:h1', 200]);
    expect(created({ title: 'down' }))
      .to.include({ Summary: 'DOWN' })
      .and.not.have.property('urgency');
    expect(valuesOf(evaluation.fields('update')).Work_Info_Summary).to.equal('NEW 5');
    expect(routes()).to.eql([]);
    expect(listed).to.include('clip.xml:6: not converted: <target> is a further target');
  });

  it("turns the source's update section into updateZabbix", () => {
    const { rules, listed } = imported(xml);
    const update = (RL_STATUS: string, Status: string) =>
      rules.updateZabbix({ RL_STATUS, Status, Incident_Number: 'INC1' });
    expect(update('ATTACHED', 'New')).to.eql({ message: 'Joined INC1, new', acknowledge: false, close: false });
    expect(update('MODIFIED', 'Closed')).to.eql({ message: '', acknowledge: false, close: true });
    expect(listed).to.include('not converted: attribute "CA"').and.include('not converted: attribute "severity"');
  });

  it('names connection settings without showing them', () => {
    expect(imported(xml).yaml).to.include('password').and.not.include('hunter2');
  });

  it('lists a key length that is out of range', () => {
    const { rules, listed } = imported('<database keyLength="4000"/>');
    expect(rules.keyLength).to.equal(128);
    expect(listed).to.include('from 32 to 700');
  });
});
