import { expect } from 'chai';
import type { Page } from 'playwright-core';
import { eventPage, openDialog, textOf, useBrowser } from '../support/browser.js';
import { alerted, fault } from '../support/halfWell.js';
import { VERSIONS } from '../support/sites.js';
import { told } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const LIST = 'zabbix.php?action=problem.view';
const TICKETS = 'zabbix.php?action=remedy.tickets';
const RULES = `route: [{suppress: "Lab ${MARKUP}", conditions: [{pattern: "[title]", equals: Lab}]}]`;

for (const { version, database, name: site } of VERSIONS) {
  describe(`tickets where an operator works, on ${site}`, () => {
    const world = useWorld({
      server: true,
      version,
      database,
      upTo: 'bridge',
      rules: RULES,
      config: { delivery: { maxBackoff: '1s' } },
    });
    const browse = useBrowser(world);
    let active: any, ended: any, over: any, hidden: any, operator: any, expected: Record<string, string>;
    const weather = ({ operation, text }: any) => {
      if (operation !== 'create') return undefined;
      return text.includes('Refuse') ? fault(1291053, MARKUP) : text.includes('Wait') ? fault(552) : undefined;
    };

    /** The column Ticket by the problems' names, once it has this many entries. */
    async function column(page: Page, count = 5) {
      await waitFor('the column', async () => (await page.locator('td.remedy-column:not(:empty)').count()) === count);
      const pairs = await page
        .locator('td.remedy-column')
        .evaluateAll((cells) =>
          cells.map((cell) => [
            cell.previousElementSibling!.querySelector('[data-menu-popup]')!.textContent,
            cell.textContent,
          ]),
        );
      const widths = await page
        .locator('table:has(.remedy-column) tr')
        .evaluateAll((rows: any[]) =>
          rows
            .filter((row) => !row.closest('.hint-box'))
            .map((row) => [...row.cells].reduce((sum, cell) => sum + cell.colSpan, 0)),
        );
      expect(new Set(widths).size, 'every row is as wide as the heading').to.equal(1);
      expect(await page.locator('img[src="x"]').count()).to.equal(0);
      return Object.fromEntries(pairs);
    }

    before(async () => {
      const { zabbix, desk } = world;
      await zabbix.host('secret', { groups: ['Hidden'] });
      const tags = ['a', 'b'].map((tag) => ({ tag, value: 'own' }));
      active = await world.ticketed({ host: 'db1', description: 'Active', tags, priority: 5 });
      ended = await world.ticketed({ host: 'db1', description: 'Ended', priority: 3 });
      over = await world.ticketed({ host: 'db1', description: `Over ${MARKUP}`, priority: 2 });
      hidden = await world.ticketed({ host: 'secret', description: 'Secret' });
      await over.trigger.recover();
      await zabbix.rows('UPDATE problem SET r_clock = 1 WHERE eventid = ?', [over.eventid]);
      desk.edit(active.number, { Status: 'In Progress', Assignee: MARKUP });
      desk.edit(ended.number, { Status: 'Closed' });
      await world.ask({ request: 'media.query', eventids: [active, ended, over].map(({ eventid }) => eventid) });
      // As the webhook leaves them.
      for (const [table, id] of [
        ['event_tag', 'eventtagid'],
        ['problem_tag', 'problemtagid'],
      ]) {
        const raw = ['incident', 'link'].map((name, n) => [900_000 + n, active.eventid, `__zbx_remedy_${name}`, 'raw']);
        await zabbix.rows(`INSERT INTO ${table} (${id}, eventid, tag, value) VALUES ?`, [raw]);
      }
      world.remedy.trouble = weather;
      for (const name of ['Refuse', 'Wait', 'Lab'])
        await alerted(world, { subject: name }, { host: 'db1', description: name });
      await (await zabbix.trigger({ host: 'db1', description: 'None' })).raise();
      await told(world);
      operator = await zabbix.user({ media: {}, refresh: '1s' });
      expected = {
        Active: `${active.number} In Progress`,
        Ended: `${ended.number} Closed`,
        Refuse: `Failed: Remedy error 1291053: ${MARKUP}`,
        Wait: 'Queued',
        Lab: `Suppressed: Lab ${MARKUP}`,
        None: '',
      };
    });
    // The world clears this after each test, and the delivery that waits would then get through.
    beforeEach(() => void Object.defineProperty(world.remedy, 'trouble', { get: () => weather, set: () => undefined }));

    it('shows each state in the problem list, by one request, in place of the raw tags', async () => {
      const page = await browse((await world.zabbix.user({ media: {}, refresh: '0' })).username);
      const asked: string[] = [];
      page.on('request', (request) => void (request.url().includes('action=remedy.') && asked.push(request.url())));
      await page.goto(`${LIST}&show=3&show_tags=3&show_timeline=1`);
      expect(await column(page)).to.deep.equal(expected);
      expect(asked).to.have.length(1);

      const row = page.locator('tr', { hasText: active.number }).first();
      expect(await row.locator('.remedy-column').getAttribute('title')).to.include(
        `Assignee: ${MARKUP}\nGroup: Control Center`,
      );
      expect(await row.locator('.remedy-column a').getAttribute('href')).to.include(world.remedy.origin);
      expect(await row.locator('.tag:visible').allInnerTexts()).to.deep.equal(['a: own', 'b: own']);
      expect(await row.locator('td:last-child [data-hintbox]:not(.tag)').count(), 'the button for more').to.equal(0);
      expect(await page.locator('.remedy-column .status-red').allInnerTexts()).to.deep.equal(['Closed']);

      const eventids = [active, hidden].map(({ eventid }) => eventid);
      const { data } = await world.ask({ request: 'media.states', sid: operator.sid, eventids });
      expect(data.map(({ eventid }: any) => eventid)).to.deep.equal([active.eventid]);
    });

    it('follows filters, compact view, kiosk mode, paging and the widget', async () => {
      const page = await browse(operator.username);
      await page.goto(`${LIST}&show=3&compact_view=1&show_timeline=0&kiosk=1`);
      expect(await column(page)).to.deep.equal(expected);
      await page.goto(`${LIST}&show=3&name=Ended&kiosk=0`);
      expect(await column(page, 1)).to.deep.equal({ Ended: expected.Ended });

      const pager = await browse((await world.zabbix.user({ media: {}, rows_per_page: 4 })).username);
      await pager.goto(`${LIST}&show=3&sort=name&sortorder=ASC&page=2`);
      expect(await column(pager, 2)).to.deep.equal({ Refuse: expected.Refuse, Wait: 'Queued' });

      const pages = [
        { widgets: [{ type: 'problems', width: 24, height: 12, fields: [{ type: 0, name: 'show', value: 3 }] }] },
      ];
      const dashboardid = await world.zabbix.create('dashboard', { name: 'Wall', private: 0, pages });
      await page.goto(`zabbix.php?action=dashboard.view&dashboardid=${dashboardid}`);
      expect(await column(page)).to.deep.equal(expected);
    });

    it('lists tickets with severity, priority, a total and sorting, and those that need attention', async () => {
      const page = await browse(operator.username);
      const cells = (part: string, n: number) => page.locator(`${part} tbody td:nth-child(${n})`).allInnerTexts();
      await page.goto(TICKETS);
      await page.getByText('Displaying 1 to 3 of 3 found').waitFor();
      await page.getByRole('button', { name: 'Severity' }).click();
      await waitFor('the order', async () => (await cells('#remedy-tickets', 3)).join() === 'Disaster,Average,Warning');
      expect(await cells('#remedy-tickets', 4)).to.deep.equal(['High', 'High', 'Medium']);
      expect((await cells('#remedy-tickets', 8)).map((text) => text.split(' ')[0])).to.deep.equal([
        'Open',
        'Open',
        'Ended',
      ]);

      await page.goto(`${TICKETS}&view=attention`);
      await page.getByText('Displaying 1 to 1 of 1 found').waitFor();
      await page.getByText('2 found').waitFor();
      expect(await cells('#remedy-unattended', 6)).to.deep.equal(['Its ticket is Closed', expected.Refuse]);
      expect(await textOf(page, '#remedy-ended'))
        .to.include(over.number)
        .and.include(MARKUP);
    });

    it("keeps Zabbix's own parts in view beside our long links, and shows the whole number in the menu", async () => {
      const page = await browse(operator.username);
      await page.setViewportSize({ width: 1366, height: 768 });
      await page.goto(eventPage(active));
      expect(await textOf(page, '#remedy-details')).to.include('Group Control Center Priority High');
      const { x, width } = (await page.locator('#hat_eventactions table, table#hat_eventactions').boundingBox())!;
      // Zabbix's own least width is a little more than such a screen's.
      const heading = (await page.locator('header.header-title').boundingBox())!;
      expect(x + width).to.be.at.most(heading.x + heading.width);

      await openDialog(page, active.eventid);
      await page.locator('#remedy-checkbox').waitFor();
      const hiddenPart = (element: Element) => element.scrollWidth - element.clientWidth;
      expect(await page.locator('.overlay-dialogue-body').evaluate(hiddenPart)).to.equal(0);
      const bottomOf = (selector: string) =>
        page
          .locator(selector)
          .last()
          .evaluate((element) => element.getBoundingClientRect().bottom);
      expect(await bottomOf('label[for="close_problem"]')).to.be.at.most(await bottomOf('.overlay-dialogue-body'));

      await page.goto(`${LIST}&name=Active`);
      await page.locator('[data-menu-popup]', { hasText: /^Active$/ }).click();
      expect(
        await page.locator('.menu-popup a', { hasText: `Remedy ticket ${active.number}` }).evaluate(hiddenPart),
      ).to.equal(0);
    });

    it('tells every user of an outage and how old the data is, and shows a waiting ticket as waiting', async () => {
      await world.remedy.down();
      const page = await browse(operator.username);
      const outage =
        /Remedy is not answering, so tickets are queued. Their statuses are up to \d+ (second|minute)s old/;
      await page.goto(TICKETS);
      await page.locator('#remedy-outage', { hasText: outage }).waitFor();
      const [{ eventid }] = await world.zabbix.rows("SELECT eventid FROM problem WHERE name = 'Wait'");
      await page.goto(`${LIST}&name=Wait`);
      await openDialog(page, eventid);
      await page.locator('#acknowledge_form #remedy-outage', { hasText: outage }).waitFor();
      expect(await textOf(page, '#remedy-header')).to.include('Ticket queued');
      expect(await textOf(page, 'label[for="remedy-checkbox"]')).to.equal('Update the queued ticket');
    });

    it("follows Zabbix's refresh, and leaves its page as it was with unknown markup or without the bridge", async () => {
      const page = await browse(operator.username);
      await page.goto(`${LIST}&show=3&show_tags=3`);
      await column(page);
      world.desk.edit(active.number, { Status: 'Pending' });
      await world.query(active.eventid);
      await page.locator('.remedy-column', { hasText: `${active.number} Pending` }).waitFor();

      const odd = await browse(operator.username);
      await odd.route(/problem.view.refresh/, async (route) => {
        const response = await route.fetch();
        await route.fulfill({ response, body: (await response.text()).replace(/<thead>.*?thead>/, '') });
      });
      await odd.goto(`${LIST}&show=3`);
      await odd.locator('table.list-table:not(:has(> thead)) [data-menu-popup]').first().waitFor();
      expect(await odd.locator('.remedy-column').count()).to.equal(0);

      await world.bridge.stop();
      await page.locator('th.remedy-column').waitFor({ state: 'detached' });
      await page.locator('.tag:visible', { hasText: '__zbx_remedy_incident' }).waitFor();
    });
  });
}
