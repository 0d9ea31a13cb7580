// Takes a picture of each of the module's screens, in both themes: npm run screenshots -- <folder>
import { join } from 'node:path';
import { eventPage, launchBrowser, logIn, openDialog, problemList, submitDialog } from './support/browser.js';
import { SITES } from './support/sites.js';
import { first } from './support/trouble.js';
import { World } from './support/world.js';

const [folder = '.'] = process.argv.slice(2);
const browser = await launchBrowser();
for (const { version, database } of SITES) {
  const world = await new World({
    version,
    database,
    upTo: 'bridge',
    rules: 'key: "[host]"\nroute: [{attach: Host, toSourceKey: "[host]"}]',
  }).start();
  const { zabbix } = world;
  await world.install('--frontend-dir', zabbix.sandbox.frontendDir);
  const ticket = await world.ticketed({ host: 'db1', description: 'Disk /var is almost full' });
  await world.ticketed({ host: 'db1', description: 'Replication is behind' });
  await world.ticketed({ host: 'web2', description: 'Certificate expires in 7 days' });
  world.desk.edit(ticket.number, { Status: 'In Progress', Assignee: 'Storage on-call' });
  world.remedy.trouble = first('create', { type: 'fault', number: 1291053, text: 'The assigned group is not valid.' });
  await world.acknowledge(await (await zabbix.trigger({ host: 'sw1', description: 'Link down' })).raise());

  for (const theme of ['blue-theme', 'dark-theme']) {
    await zabbix.call('user.update', { userid: '1', theme });
    const page = await logIn(browser, world);
    const shoot = async (name: string, selector: string, part = 'body') => {
      await page.locator(selector).first().waitFor();
      await page
        .locator(part)
        .screenshot({ path: join(folder, `${name}-${version}-${theme}.png`), animations: 'disabled' });
    };
    await page.goto(eventPage(ticket));
    await shoot('event', '#remedy-details');
    await page.goto(problemList(ticket.trigger));
    await openDialog(page, ticket.eventid);
    await page.locator('#remedy-checkbox').check();
    await shoot('dialog', '#remedy-header', '.overlay-dialogue.modal');
    await submitDialog(page, 'Cleaning up old logs.');
    await page.getByText('has been updated').waitFor();
    await page.locator('[data-menu-popup]', { hasText: 'Disk /var' }).click();
    await shoot('menu', `.menu-popup a:has-text("${ticket.number}")`);
    await page.goto('zabbix.php?action=remedy.tickets');
    await shoot('tickets', '#remedy-status table');
  }
  await world.stop();
}
await browser.close();
