import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { packagePath } from '../../server/util/packageFiles.js';
import { hasCommit } from '../support/release.js';
import { oneOf, VERSIONS } from '../support/sites.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of oneOf(VERSIONS, 1)) {
  describe(`monitoring the bridge with ${site}`, () => {
    const world = useWorld({
      server: true,
      version,
      database,
      upTo: 'bridge',
      config: { delivery: { maxBackoff: '1s' } },
    });
    const alerted = async () => world.alert(await (await world.zabbix.trigger()).raise());
    const problems = async () => {
      const rows = await world.zabbix.rows(
        "SELECT name FROM problem WHERE source = 0 AND r_eventid IS NULL AND name LIKE 'Remedy%' ORDER BY name",
      );
      return rows.map(({ name }) => name);
    };
    const showing = (...names: string[]) =>
      waitFor(`the problems [${names}]`, async () => String(await problems()) === String(names));

    it("brings the first release's template up to date, fires each of its triggers, and recovers", async () => {
      const { zabbix, remedy } = world;
      if (await hasCommit('4c65db0')) {
        const first = execFileSync('git', ['show', '4c65db0:mediatype/monitoring-template.yaml'], {
          cwd: packagePath('.'),
        });
        const parts = [version === '6.0' ? 'groups' : 'template_groups', 'templates', 'items', 'triggers'];
        const rules = Object.fromEntries(parts.map((part) => [part, { createMissing: true }]));
        await zabbix.call('configuration.import', { format: 'yaml', source: String(first), rules });
      }
      await world.install('--template');
      expect(await world.install('--template')).to.not.include('template');
      const templates = await zabbix.call('template.get', {
        output: ['templateid'],
        filter: { host: 'Remedy bridge by HTTP' },
      });
      const [{ pages }] = await zabbix.call('templatedashboard.get', {
        templateids: templates[0].templateid,
        selectPages: 'extend',
      });
      const graphids = pages[0].widgets.map(
        ({ fields }: any) => fields.find(({ name }: any) => name.startsWith('graphid')).value,
      );
      expect((await zabbix.call('graph.get', { graphids })).map(({ name }: any) => name)).to.have.members(
        ['backlog', 'deliveries by outcome', 'latency', 'sync lag'].map((name) => `Remedy: ${name}`),
      );
      const macros = Object.entries({
        'BRIDGE.URL': world.setup.http,
        'BRIDGE.INTERVAL': '1s',
        'BRIDGE.TOLERANCE': '3s',
        'BACKLOG.AGE': '2s',
        'UNATTENDED.AGE': '2s',
      });
      const hostid = await zabbix.host('bridge', {
        templates,
        macros: macros.map(([name, value]) => ({ macro: `{$REMEDY.${name}}`, value })),
      });
      await alerted();
      await waitFor('a value for every item', async () => {
        const items = await zabbix.call('item.get', { hostids: hostid, output: ['key_', 'lastclock'] });
        return items.every(({ key_, lastclock }: any) => key_ === 'remedy.metrics' || lastclock !== '0');
      });
      await showing();

      await remedy.down();
      await alerted();
      await showing('Remedy backlog is ageing', 'Remedy is unreachable');
      remedy.trouble = every('create', { type: 'fault', number: 1291053, text: 'No such group' });
      await remedy.up();
      await showing('Remedy deliveries have failed');

      const metrics = await (await fetch(`${world.setup.http}/metrics`)).text();
      expect(metrics)
        .to.include('deliveries_total{outcome="create"} 1\n')
        .and.include('deliveries_total{outcome="failed"} 1\n');
      expect(metrics)
        .to.include('remedy_errors_total{kind="permanent"} 1\n')
        .and.match(/remedy_call_seconds_count\{operation="create"\} [3-9]/);

      await world.cli('queue', 'drop', '--failed');
      await showing();
      const [{ eventid }] = await zabbix.rows('SELECT eventid FROM ticket');
      remedy.trouble = undefined;
      await alerted();
      world.desk.hides = () => true;
      await world.query(eventid);
      await showing('Remedy incidents are missing');
      world.desk.hides = undefined;
      await world.cli('incidents', 'accept-purge');
      await showing();
      // They can be seen again, and so would come back as they were.
      world.desk.edit(world.desk.all()[0].number, { Status: 'Closed' });
      await world.restartBridge({ sync: { interval: '1s' } });
      await waitFor('the trigger', async () =>
        (await problems()).includes('Remedy has no active incident for open problems'),
      );
      await world.bridge.stop();
      await waitFor('the trigger', async () => (await problems()).includes('Remedy bridge is down'));
    });
  });
}
