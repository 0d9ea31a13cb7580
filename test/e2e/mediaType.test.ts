import { expect } from 'chai';
import { freePort } from '../../server/playground/sandbox/ports.js';
import { exchange } from '../../server/protocol/tcpClient.js';
import { packageText } from '../../server/util/packageFiles.js';
import { startRelay } from '../support/relay.js';
import { oneOf, SITES } from '../support/sites.js';
import { waitFor } from '../support/wait.js';
import { runWebhook } from '../support/webhook.js';
import { BRIDGE_TOKEN, useWorld } from '../support/world.js';

const SECRET = 'p<&"w\'d';
const ON_MEDIA_TYPE = { url: undefined, username: undefined, password: undefined, company: undefined };

for (const { version, database, name: site } of oneOf(SITES, 0)) {
  describe(`the media type on ${site}`, () => {
    const world = useWorld({
      server: true,
      version,
      database,
      upTo: 'bridge',
      simulator: { password: SECRET },
      config: { remedy: ON_MEDIA_TYPE },
    });

    it('says what is not set yet', async () => {
      expect((await runWebhook(world)).output).to.include('remedy_url');
    });

    it('takes its settings from Zabbix, with global, secret and host macros, and notices an edit', async () => {
      const { zabbix } = world;
      await zabbix.call('usermacro.createglobal', { macro: '{$REMEDY.PASSWORD}', value: SECRET, type: 1 });
      await zabbix.call('usermacro.createglobal', { macro: '{$COMPANY}', value: 'Global Ltd' });
      await zabbix.host('customer', { macros: [{ macro: '{$COMPANY}', value: 'Customer Ltd' }] });
      await zabbix.setParameters({
        ...{ remedy_url: world.remedy.url, remedy_username: 'zabbix' },
        ...{ remedy_password: '{$REMEDY.PASSWORD}', remedy_company: '{$COMPANY}' },
      });
      await world.bridge.printed(/settings for Remedy have changed[^]*/);
      await waitFor('the settings', async () => (await runWebhook(world)).ok);
      const tickets = [await world.ticketed(), await world.ticketed({ host: 'customer' })];
      const companies = tickets.map(({ number }) => world.desk.get(number)!.fields.Customer_Company);
      expect(companies).to.deep.equal(['Global Ltd', 'Customer Ltd']);
      expect(world.bridge.stderr).to.not.include('p<&');
    });

    it('answers the Test button for both links, and creates nothing', async () => {
      const { zabbix } = world;
      const before = world.desk.all().length;
      const { mediatypeid } = await zabbix.mediaType();
      const parameters = await zabbix.parameters();
      const test = JSON.stringify({
        request: 'alert.send',
        sid: zabbix.sandbox.token,
        data: { mediatypeid, parameters },
      });
      const press = () => exchange({ host: '127.0.0.1', port: zabbix.sandbox.serverPort }, test, 20_000);
      expect(await press()).to.include('The bridge and Remedy can both be reached');
      await world.remedy.down();
      expect(await press()).to.include('The bridge can be reached, but Remedy cannot');
      expect(world.desk.all()).to.have.length(before);
    });

    it('names a wrong token, and a bridge that is not there', async () => {
      expect((await runWebhook(world, { bridge_token: 'wrong' })).output).to.include('refused the token');
      const nowhere = `http://127.0.0.1:${await freePort()}`;
      expect((await runWebhook(world, { bridge_url: nowhere })).output).to.include(
        `Cannot reach the bridge. ${nowhere}`,
      );
    });

    it('never sends the Remedy password to the bridge', async () => {
      const relay = await startRelay(world.setup.http);
      const event_id = await (await world.zabbix.trigger()).raise();
      const parameters = { bridge_url: relay.origin, remedy_password: 'hunter2', event_id, alert_subject: 'Fire 🔥' };
      const { ok, output } = await runWebhook(world, parameters).finally(relay.stop);
      expect(ok, output).to.equal(true);
      expect(relay.seen[0].body).to.include(event_id).and.not.include('hunter2');
      expect((await world.incidentOf(event_id)).fields.Summary).to.equal('Fire 🔥');
    });

    it('uses the proxy for Remedy alone', async () => {
      const proxy = await startRelay(world.remedy.origin);
      try {
        await world.zabbix.setParameters({ remedy_proxy: proxy.origin });
        expect((await runWebhook(world, {}, { http_proxy: proxy.origin, no_proxy: '' })).ok).to.equal(true);
        await world.ticketed();
        expect(proxy.seen.some(({ body }) => body.includes('HelpDesk_Submit_Service'))).to.equal(true);
        expect(proxy.seen.filter(({ url }) => !url.startsWith(world.remedy.origin))).to.be.empty;
      } finally {
        await world.zabbix.setParameters({ remedy_proxy: '' });
        proxy.stop();
      }
    });

    it('can be imported by hand, as the same media type', async () => {
      const { zabbix } = world;
      const installed = await zabbix.mediaType();
      await zabbix.call('mediatype.delete', [installed.mediatypeid]);
      const source = packageText('mediatype/remedy-service.yaml');
      await zabbix.call('configuration.import', {
        format: 'yaml',
        source,
        rules: { mediaTypes: { createMissing: true } },
      });
      // The import stores its texts with CRLF.
      const comparable = (type: object) =>
        JSON.parse(JSON.stringify({ ...type, mediatypeid: 0, parameters: 0 }).replaceAll('\\r\\n', '\\n'));
      expect(comparable(await zabbix.mediaType())).to.deep.equal(comparable(installed));

      await zabbix.setParameters({
        ...{ bridge_url: world.setup.http, bridge_token: BRIDGE_TOKEN },
        ...{ remedy_url: world.remedy.url, remedy_username: 'zabbix', remedy_password: SECRET },
      });
      expect((await runWebhook(world)).output).to.include('can both be reached');
    });
  });
}
