import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { packagePath } from '../../server/util/packageFiles.js';
import { cli } from '../support/cli.js';
import { delivery, fault } from '../support/halfWell.js';
import { startRelay } from '../support/relay.js';
import { buildRelease, hasCommit } from '../support/release.js';
import { MYSQL_KIND } from '../support/sites.js';
import { told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

/** Each released format. What only a later one stores is in `lastRelease.test.ts`. */
const RELEASES = [
  { commit: '4c65db0', lacksTables: true },
  { commit: 'dd2683c', lacksTables: false },
];
const rules = 'key: "[host]"\nroute: [{attach: Host, toSourceKey: "[host]"}]\n';
const config = { sync: { interval: '1s', readNew: undefined }, delivery: { maxBackoff: '1s' } };

for (const { commit, lacksTables } of RELEASES) {
  describe(`an upgrade from ${commit}`, () => {
    const world = useWorld({ database: MYSQL_KIND, upTo: 'zabbix', rules, config });
    const raise = async (host: string) => (await world.zabbix.trigger({ host })).raise();
    const incidentsOn = (host: string) => world.desk.all().filter(({ fields }) => fields.HPD_CI === host);
    const stored = async (query: string) => (await world.zabbix.rows(query))[0];

    /** Has the release store one of everything, and stop with work left to do. */
    async function leaveWorkBehind(bin: string, relay: Awaited<ReturnType<typeof startRelay>>) {
      const { remedy, desk, setup } = world;
      const flags = ['--host-group', 'Linux servers', '--login-id', 'noc', '--config', setup.file];
      expect(await cli(['install', ...flags], { bin })).to.include({ code: 0 });
      world.bridge = world.spawn(['serve', '--config', setup.file], {}, bin);
      await world.bridge.printed(/is ready/);

      const [linked, hidden] = [await raise('linked'), await raise('hidden')];
      const [linkedTo, hiddenOne] = [await world.incidentOf(linked), await world.incidentOf(hidden)];
      desk.hides = (incident) => incident === hiddenOne;
      await waitFor('"Deleted"', () => stored("SELECT 1 FROM remedy_incident WHERE status = 'Deleted'"));
      desk.hides = undefined;
      await told(world);

      relay.intercept = () => ({ status: 503 });
      desk.edit(linkedTo.number, { Assignee: 'Untold', Urgency: '4-Low' });
      await waitFor('an untold change', () => stored('SELECT 1 FROM remedy_change WHERE told = 0'));

      remedy.trouble = ({ operation, text }) => {
        if (operation === 'create') return text.includes('failed:') ? fault(1291053) : { type: 'loseReply' };
        return /LIKE|Submit Date/.test(text) ? fault(undefined) : undefined;
      };
      const [failed, unknown] = [await raise('failed'), await raise('unknown')];
      await delivery(world, failed, ({ state }) => state === 'failed');
      await delivery(world, unknown, ({ intent, attempts }) => intent === '' && attempts > 0);

      await remedy.down();
      const backlog = [await raise('linked'), await raise('backlog'), await raise('unknown')];
      for (const eventid of backlog) await delivery(world, eventid, ({ state }) => state !== 'done');
      await world.bridge.stop();
      return { linked, hidden, failed, unknown, backlog };
    }

    it("finishes that release's work, with its configuration and its webhook script", async function () {
      if (!(await hasCommit(commit))) {
        this.test!.title += ' (skipped: the git history lacks that commit)';
        this.skip();
      }
      const { zabbix, remedy, desk } = world;
      const release = await buildRelease(commit);
      const relay = await startRelay(zabbix.sandbox.url);
      try {
        world.setup = await world.configure({ zabbix: { url: relay.origin } });
        const { linked, hidden, failed, unknown, backlog } = await leaveWorkBehind(
          join(release, 'bin/zabbix-remedy.js'),
          relay,
        );
        const tickets = await zabbix.rows('SELECT * FROM ticket ORDER BY ticketid');
        [remedy.trouble, relay.intercept, desk.indexLagMs] = [undefined, undefined, 600_000];
        await remedy.up();

        if (lacksTables) {
          expect((await world.cli('serve')).stderr).to.include('zabbix-remedy install');
          await world.install();
        }
        expect(await zabbix.rows('SELECT * FROM remedy_migration')).to.have.length(
          readdirSync(packagePath('sql')).filter((name) => name.endsWith('.sql')).length,
        );
        const script = readFileSync(join(release, 'mediatype/webhook.js'), 'utf8');
        await zabbix.call('mediatype.update', { mediatypeid: (await zabbix.mediaType()).mediatypeid, script });
        await world.startBridge();
        expect((await world.cli('queue', 'retry', '--failed')).stdout).to.include('1 delivery');

        await waitFor(
          'the second look',
          async () => !(await stored("SELECT 1 FROM remedy_incident WHERE status = 'Deleted'")),
        );
        const later = await raise('hidden');
        const events = {
          linked: [linked, backlog[0]],
          hidden: [hidden, later],
          failed: [failed],
          unknown: [unknown, backlog[2]],
          backlog: [backlog[1]],
        };
        for (const [host, eventids] of Object.entries(events)) {
          for (const eventid of eventids)
            expect([await world.incidentOf(eventid)], host).to.deep.equal(incidentsOn(host));
          expect(incidentsOn(host)[0].notes, host).to.have.length(eventids.length - 1);
        }
        expect(incidentsOn('linked')[0].fields.Urgency, "an agent's lowering").to.equal('4-Low');
        expect(await zabbix.alert(later)).to.include({ status: 1, retries: 0 });
        await told(world, 60_000);
        expect((await zabbix.updates(linked)).filter(({ message }) => message.includes('Untold'))).to.have.length(1);
        expect(await zabbix.rows('SELECT * FROM ticket ORDER BY ticketid LIMIT ?', [tickets.length])).to.deep.equal(
          tickets,
        );
      } finally {
        relay.stop();
      }
    });
  });
}
