import { expect } from 'chai';
import { eventPage, menuEntry, openDialog, problemList, textOf, useBrowser } from '../support/browser.js';
import { oneOf, VERSIONS } from '../support/sites.js';
import { every } from '../support/trouble.js';
import { useWorld } from '../support/world.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const TICKETS = 'zabbix.php?action=remedy.tickets';
const RULES = 'key: "[tags.rack]"\nroute: [{attach: Rack, toSourceKey: "[tags.rack]"}]';

for (const { version, database, name: site } of oneOf(VERSIONS, 1)) {
  describe(`the module's pages on ${site}`, () => {
    const world = useWorld({ server: true, version, database, upTo: 'bridge', rules: RULES });
    const browse = useBrowser(world);
    let shared: any, hidden: any, operator: any;
    before(async () => {
      const tags = [{ tag: 'rack', value: '7' }];
      await world.zabbix.host('secret', { groups: ['Hidden'] });
      shared = await world.ticketed({ host: 'db1', description: 'Disk full', tags });
      await world.ticketed({ host: 'db2', description: `Neighbour ${MARKUP}`, tags });
      await world.ticketed({ host: 'secret', description: 'Secret neighbour', tags });
      hidden = await world.ticketed({ host: 'secret', description: 'Secret alone' });
      world.desk.edit(shared.number, { Status: 'Assigned', Assignee: MARKUP });
      operator = await world.zabbix.user({ media: {}, timezone: 'Asia/Tokyo', rows_per_page: 2 });
      // Zabbix closes a menu when it refreshes the list.
      for (const userid of ['1', operator.userid]) await world.zabbix.call('user.update', { userid, refresh: '0' });
    });

    it("shows ticket details in the user's time zone, with the events that the user may see, all as text", async () => {
      const page = await browse(operator.username);
      await page.goto(eventPage(shared));
      const details = await textOf(page, '#remedy-details');
      const [{ clock }] = await world.tickets(shared.eventid);
      const tokyo = new Date((clock + 9 * 3600) * 1000).toISOString();
      expect(details).to.match(
        new RegExp(
          `^Ticket details Ticket ${shared.number} Created ${tokyo.slice(0, 10)} \\d\\d${tokyo.slice(13, 19)}`,
        ),
      );
      const hour = Number(tokyo.slice(11, 13));
      expect(Number(/Created \S+ (\d\d)/.exec(details)![1]) % 12).to.equal(hour % 12);
      expect(details).to.include(`Status Assigned Assignee ${MARKUP}`).and.include(`db2: Neighbour ${MARKUP}`);
      expect(details).to.not.include('Secret').and.not.include('Disk full');
      expect(await page.locator('#remedy-details a').first().getAttribute('target')).to.equal('_blank');
      await openDialog(page, shared.eventid);
      expect(await textOf(page, '#remedy-header')).to.include(MARKUP);
      expect(await page.locator('img[src="x"]').count()).to.equal(0);
    });

    it('shows no block and no link for a problem without a ticket', async () => {
      const trigger = await world.zabbix.trigger({ description: 'Unticketed' });
      const eventid = await trigger.raise();
      const page = await browse();
      await Promise.all([page.waitForResponse(/remedy\.ticket$/), page.goto(eventPage({ trigger, eventid }))]);
      await openDialog(page, eventid);
      await page.locator('#remedy-checkbox').waitFor();
      expect(await page.locator('#remedy-details').count()).to.equal(0);
      await page.goto(problemList(trigger));
      const entry = await menuEntry(page, 'Unticketed', 'No Remedy ticket');
      expect(await entry.getAttribute('href')).to.equal(null);
    });

    it('opens the incident from the problem menu, although no tag holds its number', async () => {
      const page = await browse(operator.username);
      await page.goto(problemList(shared.trigger));
      const entry = await menuEntry(page, 'Disk full', `Remedy ticket ${shared.number}`);
      const [opened] = await Promise.all([page.context().waitForEvent('page'), entry.click()]);
      await opened.waitForURL(`${world.remedy.origin}/**`);
      expect(await textOf(opened, 'body'))
        .to.include(shared.number)
        .and.include('Disk full');
    });

    it('lists, filters and pages the tickets that the user may see', async () => {
      const newer = [await world.ticketed(), await world.ticketed()];
      await world.query(shared.eventid);
      const page = await browse(operator.username);
      const listed = async () => {
        await page.locator('#remedy-tickets table').waitFor({ state: 'attached' });
        return page.locator('#remedy-tickets tbody td:first-child').allInnerTexts();
      };
      const filtered = async (filter: string) => page.goto(`${TICKETS}&${filter}`).then(listed);
      await page.goto(problemList(shared.trigger));
      await page.getByRole('link', { name: 'Remedy tickets' }).click();
      expect(await listed()).to.deep.equal([newer[1].number, newer[0].number]);
      await page.getByRole('button', { name: 'Next' }).press('Enter');
      await page.getByText('Displaying 3 to 3 of 3 found').waitFor();
      expect(await listed()).to.deep.equal([shared.number]);
      expect(await textOf(page, 'main'))
        .to.include(MARKUP)
        .and.not.include('Secret')
        .and.not.include('Deliveries');

      await page.locator('#search').last().fill('DISK');
      await Promise.all([page.waitForEvent('load'), page.getByRole('button', { name: 'Apply' }).click()]);
      expect(await listed()).to.deep.equal([shared.number]);
      expect(await filtered('status=Assigned&assignee=IMG')).to.deep.equal([shared.number]);
      expect([await filtered('search=Secret'), await filtered(`search=${hidden.number}`)]).to.deep.equal([[], []]);
      expect((await world.ask({ request: 'media.status', sid: operator.sid })).info).to.include('super admins');
    });

    it('shows a super admin the link and a failed delivery, and retries it', async () => {
      world.remedy.trouble = every('create', { type: 'fault', number: 1291053, text: 'No such group' });
      const eventid = await (await world.zabbix.trigger()).raise();
      await world.acknowledge(eventid);
      world.remedy.trouble = undefined;
      const page = await browse();
      await page.goto(TICKETS);
      await page.getByText('0 pending, 1 failed').waitFor();
      expect(await textOf(page, '#remedy-status'))
        .to.include('link to Remedy is up')
        .and.include('No such group');
      await page.getByRole('button', { name: 'Retry' }).press('Enter');
      await world.incidentOf(eventid);
    });

    it('is closed to a user without the media', async () => {
      const page = await browse((await world.zabbix.user()).username);
      await page.goto(eventPage(shared));
      expect(await page.content()).to.not.match(/modules\/remedy|Remedy tickets/);
      await page.goto(TICKETS);
      expect(await textOf(page, 'body')).to.include('Access denied');
    });

    it('keeps the list from a role without the page Problems', async () => {
      const rules = { ui: [{ name: 'monitoring.problems', status: 0 }] };
      const roleid = await world.zabbix.create('role', { name: 'No problems', type: 1, rules });
      const page = await browse((await world.zabbix.user({ media: {}, roleid })).username);
      await page.goto(TICKETS);
      expect(await textOf(page, 'body')).to.include('Access denied');
    });

    it('gives one plain line when Remedy is down, loads while the bridge hangs, and says when it is gone', async () => {
      const page = await browse();
      await world.remedy.down();
      await page.goto(eventPage(shared));
      expect(await textOf(page, '#remedy-details .remedy-line')).to.match(
        /^The ticket cannot be read. This is its status of \d+ \w+ ago.$/,
      );

      world.bridge.child.kill('SIGSTOP');
      await page.goto(eventPage(shared));
      expect(await textOf(page, 'main'))
        .to.include('Disk full')
        .and.not.include('Ticket details');
      await world.bridge.stop('SIGKILL');
      await page.reload();
      expect(await textOf(page, '#remedy-details')).to.equal('The Remedy bridge cannot be reached.');
      await page.goto(TICKETS);
      await page.getByText('The Remedy bridge cannot be reached.').waitFor();
    });
  });
}
