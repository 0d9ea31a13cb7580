import { expect } from 'chai';
import { cli } from '../support/cli.js';
import { finding } from '../support/halfWell.js';
import { deliver, raise, reload, useRules } from '../support/rules.js';
import { useWorld } from '../support/world.js';

const RULES = `expressions: [{name: loud, type: toUpperCase, source: "[severity]"}]
key: "[host]"
route:
  - {suppress: Lab, conditions: [{pattern: "[host]", startsWith: lab-}]}
  - {attach: Per host, toSourceKey: "[host]"}
create: {Summary: "[loud]: [title]"}
`;

describe('writing rules', () => {
  const world = useWorld({ upTo: 'bridge', rules: RULES });
  const summary = async () =>
    world.desk.get((await deliver(world, {}, { description: 'Down' })).incident)!.fields.Summary;
  afterEach(() => useRules(world, RULES));

  it('reloads on SIGHUP, and keeps the old rules where the file or the site says no', async () => {
    expect(await reload(world, 'create:\n  Summary: "[titel]"')).to.match(/rules\.yaml:2.*Did you mean.*title/);
    expect(await reload(world, 'create:\n  Urgency: Critical')).to.match(
      /Urgency "Critical" \(.*rules\.yaml:2\)\. Allowed: 1-Critical/,
    );
    expect(await reload(world, '\nupdate:\n  Sumary: x')).to.match(
      /no field Sumary \(.*rules\.yaml:3\)\. Did you mean "Summary"/,
    );
    expect(await summary()).to.equal('HIGH: Down');
    await useRules(world, 'create: {Summary: "New [title]"}');
    expect(await summary()).to.equal('New Down');
  });

  it('explains a real event, and changes nothing', async () => {
    const { incident } = await deliver(world, {}, { host: 'db1' });
    const eventid = await raise(world, { app: 'shop' }, { host: 'db1', description: 'Slow' });
    const state = async () =>
      JSON.stringify([
        world.desk.all(),
        ...(await Promise.all(
          ['ticket', 'remedy_delivery', 'remedy_key'].map((table) =>
            world.zabbix.rows(`SELECT * FROM ${table} ORDER BY 1`),
          ),
        )),
      ]);
    const before = await state();
    const { variables, routes, decision, fields } = JSON.parse(
      (await world.cli('explain', '--event', eventid, '--json')).stdout,
    );
    expect(variables).to.include({ loud: 'HIGH', 'tags.app': 'shop', RL_STATUS: 'NEW' });
    expect(routes.map(({ name, result }: any) => [name, result])).to.deep.equal([
      ['Lab', 'does not apply'],
      ['Per host', `toSourceKey "db1" finds ${incident}`],
    ]);
    expect(routes[0].conditions).to.include('lab-');
    expect(fields).to.include({ Work_Info_Summary: 'Slow' });
    expect(await state()).to.equal(before);
    expect(await world.alert(eventid)).to.include({
      action: decision.action,
      reason: decision.reason,
      incident: decision.incident,
    });
  });

  it('explains a ticketed event as new, and says where Zabbix has made no alert', async () => {
    const { eventid } = await deliver(world, {}, { description: 'Slow' });
    await useRules(world, 'create: {Summary: "Tried: [title]"}');
    const { stdout, stderr } = await world.cli('explain', '--event', eventid, '--new', '--json');
    expect(JSON.parse(stdout).fields.Summary).to.equal('Tried: Slow');
    expect(stderr).to.include('Zabbix has made no such alert');
  });

  it('explains an event from a file, without a database', async () => {
    const explain = (event: object, ...flags: string[]) =>
      cli([
        'explain',
        '--rules',
        world.write('r.yaml', RULES),
        '--event-file',
        world.write('e.json', JSON.stringify(event)),
        ...flags,
      ]);
    const { variables, decision, fields } = JSON.parse(
      (await explain({ host: 'db9', severity: 'warning', title: 'Slow' }, '--json')).stdout,
    );
    expect([variables.loud, decision.action]).to.deep.equal(['WARNING', 'create']);
    expect(fields).to.include({ Summary: 'WARNING: Slow', Urgency: '3-Medium', ServiceCI: 'Server & Storage' });

    const lab = await explain({ host: 'lab-1', titel: 'x' });
    expect(lab.stdout).to.match(/suppress +Suppressed by the rule "Lab"/);
    expect(lab.stderr).to.include('Did you mean "title"');
    expect(await explain({ host: {} })).to.include({ code: 1, stdout: '' });
  });

  it('warns of a slip in the log, explain and check, and fails check where it suppresses all (field case 65)', async () => {
    const { eventid } = await deliver(world);
    await useRules(world, "\nkey: '{HOST.NAME}'");
    const warning = /rules\.yaml:2: \{HOST.NAME\} is a Zabbix macro/;
    expect(world.bridge.stderr).to.match(warning);
    const explained = await world.cli('explain', '--event', eventid);
    expect([explained.code, warning.test(explained.stderr)]).to.deep.equal([0, true]);
    expect(await finding(world, 'Rules'))
      .to.match(/^warning: /)
      .and.match(warning);

    await useRules(world, 'route:\n- suppress: Maintenance\n  conditions: [{pattern: tags.maint, notEmpty: true}]');
    expect(await finding(world, 'Rules')).to.match(/^failed: .*rules\.yaml:2: .*suppresses every event/);
  });
});
