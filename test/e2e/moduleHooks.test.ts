import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { eventPage, textOf, useBrowser } from '../support/browser.js';
import { useWorld } from '../support/world.js';

describe("the module on a stand-in for Zabbix 8.0: a 7.0 frontend with that version's changes (field case 50)", () => {
  const world = useWorld({ ownSandbox: true, upTo: 'bridge' });
  const browse = useBrowser(world);
  const log = () => readFileSync(join(world.zabbix.sandbox.dir, 'frontend.log'), 'utf8');

  /** Edits one of the frontend's files, and returns a way to undo that. */
  function edit(file: string, ...changes: [RegExp, string][]) {
    const path = join(world.zabbix.sandbox.frontendDir, file);
    const original = readFileSync(path, 'utf8');
    for (const [pattern] of changes) expect(original, file).to.match(pattern);
    writeFileSync(
      path,
      changes.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), original),
    );
    return () => writeFileSync(path, original);
  }

  async function expectZabbixWhole() {
    const page = await browse();
    expect((await page.goto('zabbix.php?action=problem.view'))!.status()).to.equal(200);
    expect(await textOf(page, 'h1#page-title-general')).to.equal('Problems');
    expect(await page.locator('output.msg-bad').count()).to.equal(0);
    const { triggerid } = await world.zabbix.trigger();
    const menu = await page.request.post('zabbix.php?action=menu.popup&type=trigger', {
      form: { 'data[triggerid]': triggerid, 'data[backurl]': 'zabbix.php?action=problem.view' },
    });
    const notifications = await page.request.post('zabbix.php?action=notifications.get');
    for (const response of [menu, notifications])
      expect([response.status(), typeof (await response.json())]).to.deep.equal([200, 'object']);
    return page;
  }

  before(async () => {
    const instance = 'public static function getInstance(): self { static $router; return $router ??= new self(); }';
    edit('include/classes/mvc/CRouter.php', [/^class CRouter \{/m, `$& ${instance}`]);
    edit(
      'include/classes/core/ZBase.php',
      [/^.*register\('router'.*$/m, ''],
      [/\$this->component_registry->get\('router'\)/g, 'CRouter::getInstance()'],
      [/instanceof CControllerResponseFatal/g, 'instanceof Closure'],
    );
    edit('app/controllers/CControllerPopup.php', [/APP::Component\(\)->get\('router'\)/g, 'CRouter::getInstance()']);
    await world.zabbix.rows('ALTER TABLE token ADD auth_scheme INTEGER NOT NULL DEFAULT 0');
  });

  it("leaves Zabbix's pages and menus whole, and shows its own", async () => {
    const ticket = await world.ticketed();
    const page = await expectZabbixWhole();
    for (const address of [
      eventPage(ticket),
      'zabbix.php?action=remedy.tickets',
      'zabbix.php?action=remedy.tickets&search[]=1',
    ]) {
      await page.goto(address);
      await page.getByRole('link', { name: ticket.number }).first().waitFor();
    }
    expect(log()).to.not.include('The Remedy module failed');
  });

  for (const [name, code] of Object.entries({ 'an error': 'self::missing();', 'a warning': '[][1];' })) {
    it(`logs ${name} in its hooks, and leaves Zabbix whole`, async () => {
      const undo = edit('modules/remedy/includes/Access.php', [/function hasMedia\(\): bool \{/, `$& ${code}`]);
      const before = log().length;
      await expectZabbixWhole().finally(undo);
      expect(log().slice(before)).to.include('The Remedy module failed in init').and.include('failed in onTerminate');
    });
  }

  it("refuses a mobile device's token", async () => {
    const tokenid = await world.zabbix.create('token', { name: 'phone', userid: '1' });
    const [{ token: sid }] = await world.zabbix.call('token.generate', [tokenid]);
    const ask = () => world.ask({ request: 'media.query', sid, eventids: ['1'] });
    expect(await ask()).to.include({ response: 'success' });
    await world.zabbix.rows('UPDATE token SET auth_scheme = 1 WHERE tokenid = ?', [tokenid]);
    expect(await ask()).to.include({ response: 'failed' });
  });
});
