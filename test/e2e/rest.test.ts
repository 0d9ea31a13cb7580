import { expect } from 'chai';
import { cli } from '../support/cli.js';
import { codeBlocks } from '../support/docs.js';
import { deliver, reload, useRules } from '../support/rules.js';
import { told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const RULES =
  'key: "[host]"\nroute: [{attach: Host, toSourceKey: "[host]"}]\ncreate: {Summary: "Z: [title]", Urgency: 1-Critical}';

describe('a site that switches from SOAP to REST', () => {
  const world = useWorld({ rules: RULES });
  const overRest = (more: object = {}) => ({
    remedy: { api: 'rest', url: world.remedy.origin, ...more },
    sync: { interval: '500ms' },
  });

  it('keeps its links, its keys and its rules, and finishes what was queued', async () => {
    const { zabbix, desk, remedy } = world;
    const trigger = await zabbix.trigger({ host: 'db1', description: 'Down' });
    const eventid = await trigger.raise();
    const incident = await world.incidentOf(eventid);
    await remedy.down();
    await zabbix.alert(await trigger.recover());
    await world.bridge.stop();
    await remedy.up();
    await world.restartBridge(overRest());

    await waitFor('the recovery note', () => incident.notes[0]);
    expect(remedy.logins, 'it came over REST').to.equal(1);
    expect(await world.query(eventid)).to.include({ externalid: incident.number, status: 'New' });
    expect(await world.incidentOf(await (await zabbix.trigger({ host: 'db1' })).raise())).to.equal(incident);

    const twin = await world.incidentOf(await (await zabbix.trigger({ host: 'db2', description: 'Down' })).raise());
    for (const name of [
      'Summary',
      'Urgency',
      'Impact',
      'Assigned_Group',
      'Reported_Source',
      'Service_Type',
      'ServiceCI',
      'Status',
    ]) {
      expect(twin.fields[name], name).to.equal(incident.fields[name]);
    }
    await told(world);
    expect(await zabbix.updates(eventid), 'the switch is no change').to.have.length(1);
    expect(desk.all()).to.have.length(2);
  });

  it("sets an assignee on a reopen and a resolve, as the manual's rules say, and on nothing else", async () => {
    await useRules(
      world,
      codeBlocks('docs/rules.md', 'yaml')
        .find(({ heading }) => heading === 'Setting an assignee')!
        .code.replace('15m', '0s'),
    );
    const trigger = await world.zabbix.trigger();
    const incident = await world.incidentOf(await trigger.raise());
    await trigger.recover();
    await waitFor('the resolution', () => incident.fields.Status === 'Resolved');
    expect(incident.fields.Assignee).to.equal('Monitoring');

    const eventid = await trigger.raise();
    await world.incidentOf(eventid);
    expect(incident.fields).to.include({ Status: 'Assigned', Assignee: 'NOC on-call' });
    world.desk.edit(incident.number, { Assignee: 'Storage', Resolution_Method: 'On-Site Support' });
    const before = { ...incident.fields };
    expect(await world.alert(eventid, { kind: 'update' })).to.include({ action: 'note' });
    expect(incident.fields).to.deep.equal(before);
  });

  it('checks the rules against the form, sets a site field, joins by query, and passes check', async () => {
    expect(await reload(world, 'create: {Sumary: x}')).to.include('Did you mean "Summary"');
    await useRules(world, 'create: {Support Tier: Vendor}');
    expect((await world.incidentOf((await deliver(world)).eventid)).fields['Support Tier']).to.equal('Vendor');
    await useRules(world, codeBlocks('docs/cookbook.md', 'yaml').at(-1)!.code);
    const { number } = world.desk.open({ HPD_CI: 'mail' });
    expect(await world.incidentOf((await deliver(world, {}, { host: 'mail' })).eventid)).to.include({ number });

    const check = async (more?: object) =>
      (await cli(['check', '--config', (await world.configure(overRest(more))).file, '--json'])).stdout;
    const statuses = (text: string) =>
      Object.fromEntries(JSON.parse(text).map(({ name, status }: any) => [name, status]));
    expect(statuses(await check())).to.include({
      'Remedy login': 'ok',
      Fields: 'ok',
      'Marker search': 'ok',
      'Work notes': 'ok',
      Links: 'off',
    });
    expect(statuses(await check({ password: 'wrong' }))).to.include({
      'Remedy address': 'ok',
      'Remedy login': 'failed',
    });
  });

  it('renews its one token when it expires, and gives it back at shutdown', async () => {
    const { logins } = world.remedy;
    world.remedy.expireTokens();
    await world.ticketed();
    await world.ticketed();
    expect([world.remedy.logins - logins, world.remedy.liveTokens()]).to.deep.equal([1, 1]);
    await world.bridge.stop();
    expect(world.remedy.liveTokens()).to.equal(0);
  });
});
