// Takes a picture of each of the module's screens, in both themes: npm run screenshots -- <folder>
import { join } from 'node:path';
import { eventPage, launchBrowser, logIn, openDialog, problemList, submitDialog } from './support/browser.js';
import { VERSIONS } from './support/sites.js';
import { alerted, fault } from './support/halfWell.js';
import { every, first } from './support/trouble.js';
import { World } from './support/world.js';

const [folder = '.'] = process.argv.slice(2);
const browser = await launchBrowser();
for (const { version, database } of VERSIONS) {
  const world = await new World({
    ownSandbox: true,
    lean: false,
    version,
    database,
    upTo: 'bridge',
    rules:
      'key: "[host]"\nroute: [{suppress: Test systems, conditions: [{pattern: "[host]", equals: lab1}]}, {attach: Host, toSourceKey: "[host]"}]',
  }).start();
  const { zabbix } = world;
  await world.install('--frontend-dir', zabbix.sandbox.frontendDir);
  const ticket = await world.ticketed({ host: 'db1', description: 'Disk /var is almost full' });
  await world.ticketed({ host: 'db1', description: 'Replication is behind' });
  await world.ticketed({ host: 'web2', description: 'Certificate expires in 7 days' });
  world.desk.edit(ticket.number, { Status: 'In Progress', Assignee: 'Storage on-call' });
  const early = await world.ticketed({
    host: 'mail1',
    description: 'Queue is longer than 5,000 messages',
    priority: 3,
  });
  const over = await world.ticketed({ host: 'web1', description: 'Response time is above 2 s', priority: 2 });
  await over.trigger.recover();
  world.desk.edit(early.number, { Status: 'Resolved', Assignee: 'Mail on-call' });
  await world.ask({ request: 'media.query', eventids: [ticket.eventid, early.eventid, over.eventid] });
  await alerted(world, {}, { host: 'lab1', description: 'Agent is not available', priority: 3 });
  world.remedy.trouble = first('create', { type: 'fault', number: 1291053, text: 'The assigned group is not valid.' });
  await world.acknowledge(await (await zabbix.trigger({ host: 'sw1', description: 'Link down' })).raise());

  world.remedy.trouble = every('create', fault(552));
  await alerted(world, {}, { host: 'fw1', description: 'VPN tunnel is down', priority: 5 });
  await world.addAction();
  const widget = { type: 'problems', width: version === '6.0' ? 24 : 72, height: 8 };
  const dashboardid = await zabbix.create('dashboard', { name: 'Wall', pages: [{ widgets: [widget] }] });

  for (const theme of ['blue-theme', 'dark-theme']) {
    await zabbix.call('user.update', { userid: '1', theme });
    const page = await logIn(browser, world);
    await page.setViewportSize({ width: 1366, height: 768 });
    const shoot = async (name: string, selector: string) => {
      await page.locator(selector).first().waitFor();
      await page.screenshot({ path: join(folder, `${name}-${version}-${theme}.png`), animations: 'disabled' });
    };
    await page.goto('zabbix.php?action=problem.view&show=3&show_tags=3');
    await page.locator('.remedy-column a').first().waitFor();
    // This folds the filter.
    if (await page.locator('#show_timeline_0').isVisible()) await page.locator('.tabfilter-item-link').first().click();
    await shoot('list', '.remedy-column a');
    await page.goto('zabbix.php?action=problem.view&show=3&compact_view=1&show_timeline=0');
    await shoot('compact', '.remedy-column a');
    await page.goto(`zabbix.php?action=dashboard.view&dashboardid=${dashboardid}`);
    await shoot('widget', '.remedy-column a');
    await page.goto(eventPage(ticket));
    await shoot('event', '#remedy-details');
    await page.goto(problemList(ticket.trigger));
    await openDialog(page, ticket.eventid);
    await page.locator('#remedy-checkbox').check();
    await shoot('dialog', '#remedy-header');
    await submitDialog(page, 'Cleaning up old logs.');
    await page.getByText('has been updated').waitFor();
    await page.locator('[data-menu-popup]', { hasText: 'Disk /var' }).click();
    await shoot('menu', `.menu-popup a:has-text("${ticket.number}")`);
    await page.goto('zabbix.php?action=remedy.tickets');
    await shoot('tickets', '#remedy-tickets table');
    await world.remedy.down();
    await page.goto('zabbix.php?action=remedy.tickets&view=attention');
    await page.locator('#remedy-ended table').waitFor();
    await shoot('attention', '#remedy-outage output');
    await world.remedy.up();
  }
  await world.stop();
}
await browser.close();
