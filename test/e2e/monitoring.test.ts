import { expect } from 'chai';
import { oneOf, VERSIONS } from '../support/sites.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of oneOf(VERSIONS, 1)) {
  describe(`monitoring the bridge with ${site}`, () => {
    const world = useWorld({ version, database, upTo: 'bridge', config: { delivery: { maxBackoff: '1s' } } });
    const alerted = async () => world.alert(await (await world.zabbix.trigger()).raise());
    const problems = async () => {
      const rows = await world.zabbix.rows(
        "SELECT name FROM problem WHERE source = 0 AND r_eventid IS NULL AND name LIKE 'Remedy%' ORDER BY name",
      );
      return rows.map(({ name }) => name);
    };
    const showing = (...names: string[]) =>
      waitFor(`the problems [${names}]`, async () => String(await problems()) === String(names));

    it('fires each trigger of the template, and recovers', async () => {
      const { zabbix, remedy } = world;
      await world.install('--template');
      const templates = await zabbix.call('template.get', {
        output: ['templateid'],
        filter: { host: 'Remedy bridge by HTTP' },
      });
      const macros = Object.entries({
        'BRIDGE.URL': world.setup.http,
        'BRIDGE.INTERVAL': '1s',
        'BRIDGE.TOLERANCE': '3s',
        'BACKLOG.AGE': '2s',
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
      await world.bridge.stop();
      await showing('Remedy bridge is down');
    });
  });
}
