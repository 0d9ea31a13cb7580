import { expect } from 'chai';
import type { Page } from 'playwright-core';
import { eventPage, openDialog, problemList, submitDialog, textOf, useBrowser } from '../support/browser.js';
import { SITES } from '../support/sites.js';
import { every } from '../support/trouble.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const LABEL = 'label[for="remedy-checkbox"]';

for (const { version, database, name: site } of SITES) {
  describe(`the update dialog on ${site}`, () => {
    const world = useWorld({ server: true, version, database, upTo: 'bridge' });
    const browse = useBrowser(world);
    const problem = async (properties?: object) => {
      const trigger = await world.zabbix.trigger(properties);
      return { trigger, eventid: await trigger.raise() };
    };
    const dialogOf = async ({ trigger, eventid }: any, username?: string) => {
      const page = await browse(username);
      await page.goto(problemList(trigger));
      await openDialog(page, eventid);
      return page;
    };
    const tick = async (page: Page) => {
      await page.locator('#remedy-checkbox').waitFor();
      await page.locator('#message').press('Tab');
      while ((await page.evaluate('document.activeElement.id')) !== 'remedy-checkbox') await page.keyboard.press('Tab');
      await page.keyboard.press('Space');
    };
    const messages = async (page: Page, last: RegExp) => {
      await page.locator('.wrapper > output', { hasText: last }).waitFor();
      return (await page.locator('.wrapper > output:visible').allInnerTexts()).map((text) =>
        text.replace(/\s+/g, ' ').trim(),
      );
    };

    it('creates a ticket from the problem list, by keyboard', async () => {
      const event = await problem({ host: 'db1', description: 'Disk full' });
      const operator = await world.zabbix.user({ media: {}, name: 'Night', surname: 'Shift' });
      const page = await dialogOf(event, operator.username);
      expect(await textOf(page, LABEL)).to.equal('Create ticket');
      expect(await page.locator('#remedy-header').count()).to.equal(0);
      await tick(page);
      await submitDialog(page, 'Please <b>look</b> & fix');
      const { number, fields } = await world.incidentOf(event.eventid);
      expect(await messages(page, /Ticket/)).to.deep.equal(['Event updated', `Ticket ${number} has been created.`]);
      expect(fields).to.include({ Summary: 'db1: Disk full', Login_ID: operator.username });
      expect(fields.Notes).to.include('Please <b>look</b> & fix').and.include('Night Shift');
    });

    it('touches no ticket when Zabbix refuses the update, or the box is not ticked', async () => {
      const event = await problem();
      const page = await dialogOf(event);
      await tick(page);
      await page.locator('#change_severity').check();
      await page
        .locator('#severity input')
        .evaluateAll((inputs: any[]) => inputs.forEach((input) => (input.value = 'none')));
      await page.locator('#severity label').first().click();
      await submitDialog(page, '');
      await page.locator('.overlay-dialogue .msg-bad').waitFor();
      await page.locator('#change_severity').uncheck();
      await page.locator('#remedy-checkbox').uncheck();
      await submitDialog(page, 'Just a comment');
      expect(await messages(page, /updated/)).to.deep.equal(['Event updated']);
      expect(await world.deliveries(event.eventid)).to.be.empty;
    });

    it("takes a ticked box without a message, and tells the result in an operator's words", async () => {
      const event = await problem();
      const page = await dialogOf(event);
      await tick(page);
      await submitDialog(page, '');
      const { number } = await world.incidentOf(event.eventid);
      await page.locator('.wrapper > output a', { hasText: number }).waitFor();
      await page.locator('td.remedy-column', { hasText: number }).waitFor();

      const next = await dialogOf(await problem());
      await tick(next);
      await world.remedy.down();
      await submitDialog(next, '');
      expect((await messages(next, /queued/)).join()).to.match(
        /^Details Remedy is not answering. The ticket is queued and will be created./,
      );
      expect(await next.locator('.wrapper > output [aria-expanded]').getAttribute('aria-expanded')).to.equal('false');
      await next.locator('.wrapper > output').getByText('Details').click();
      await next.locator('.wrapper > output').getByText('Cannot reach Remedy').waitFor();
      await world.remedy.up();
      await world.drained();
    });

    it('lets the update stand when the ticket fails, from a dashboard widget', async () => {
      const event = await problem();
      world.remedy.trouble = every('create', { type: 'fault', number: 1291053, text: 'No <i>such</i> group' });
      const pages = [{ widgets: [{ type: 'problems', width: 24, height: 12 }] }];
      const dashboardid = await world.zabbix.create('dashboard', { name: 'Wall', pages });
      const page = await browse();
      await page.goto(`zabbix.php?action=dashboard.view&dashboardid=${dashboardid}`);
      await openDialog(page, event.eventid);
      await tick(page);
      await submitDialog(page, 'From the wall');
      expect((await messages(page, /could not/)).join(' ')).to.match(
        /^Event updated .*The update stands, but the ticket could not be created. Remedy error 1291053: No <i>such<\/i> group$/,
      );
      expect(await world.zabbix.updates(event.eventid)).to.have.length(1);
    });

    it('says what will happen to a resolved and to a closed incident', async () => {
      const ticket = await world.ticketed();
      const label = async (Status: string) => {
        world.desk.edit(ticket.number, { Status });
        return textOf(await dialogOf(ticket), LABEL);
      };
      expect(await label('Resolved')).to.equal(`Update ticket ${ticket.number} and reopen it`);
      expect(await label('Closed')).to.equal(`Create ticket (${ticket.number} is Closed)`);
    });

    it('is read-only without the severity, and absent without the media or for several events', async () => {
      const [ticket, other] = [await world.ticketed(), await problem()];
      const readOnly = await dialogOf(ticket, (await world.zabbix.user({ media: { severity: 32 } })).username);
      expect(await textOf(readOnly, '#remedy-header')).to.include(ticket.number);
      expect(await readOnly.locator('#remedy-checkbox').isDisabled()).to.equal(true);

      const without = await dialogOf(ticket, (await world.zabbix.user()).username);
      expect(await without.content()).to.not.match(/modules\/remedy|Remedy tickets/);

      const bulk = await browse();
      await bulk.goto(problemList(ticket.trigger, other.trigger));
      await bulk.locator('#all_eventids').check();
      await bulk.getByRole('button', { name: 'Mass update' }).click();
      await bulk.locator('#acknowledge_form').waitFor();
      expect(await bulk.locator('#acknowledge_form input[name^="eventids"]').count()).to.equal(2);
      expect(await bulk.locator('#remedy-offer, #remedy-header').count()).to.equal(0);
    });

    it("refuses a change that lacks Zabbix's request guard", async () => {
      const { eventid } = await problem();
      await world.zabbix.call('event.acknowledge', { eventids: eventid, action: 4, message: 'Recent' });
      const page = await browse();
      for (const action of ['remedy.acknowledge', 'remedy.retry']) {
        const response = await page.request.post(`zabbix.php?action=${action}`, { form: { eventid, deliveryid: '1' } });
        expect(await response.text()).to.include('Access denied');
      }
      expect(await world.deliveries(eventid)).to.be.empty;
    });

    it('makes one work note from the event page, which reloads, although the update operation fires too', async () => {
      await world.addAction();
      const event = await problem();
      const { number, notes } = await world.incidentOf(event.eventid);
      world.desk.edit(number, { Status: 'In Progress', Assignee: 'On-call' });
      const page = await browse();
      await page.goto(eventPage(event));
      await openDialog(page, event.eventid);
      expect(await textOf(page, '#remedy-header')).to.equal(`Ticket ${number} In Progress, On-call`);
      expect(await textOf(page, LABEL)).to.equal(`Update ticket ${number}`);
      expect(await page.locator(`${LABEL} a`).getAttribute('target')).to.equal('_blank');
      world.remedy.latencyMs = 200;
      await page.locator('#remedy-notice', { hasText: 'sends your message to the ticket anyway' }).waitFor();
      await tick(page);
      await Promise.all([page.waitForEvent('load'), submitDialog(page, 'Rebooting')]);
      expect(await messages(page, /Ticket/)).to.deep.equal(['Event updated', `Ticket ${number} has been updated.`]);

      const { acknowledgeid } = (await world.zabbix.updates(event.eventid)).find(
        ({ message }) => message === 'Rebooting',
      );
      await waitFor("the action's update", async () => {
        return (await world.deliveries(event.eventid)).some(
          (row) => row.kind === 'update' && row.acknowledgeid === acknowledgeid,
        );
      });
      await world.drained();
      expect(notes.map(({ text }) => text.split('\n\n')[0])).to.deep.equal([
        'Admin (Zabbix Administrator) updated the problem in Zabbix.\nRebooting',
      ]);
    });

    it('says in a mass update how many messages an action will send', async () => {
      await world.zabbix.host('aside', { groups: ['No action'] });
      const events = [await problem(), await problem({ host: 'aside' })];
      await world.incidentOf(events[0].eventid);
      await world.acknowledge(events[1].eventid);
      const page = await browse();
      await page.goto(problemList(...events.map(({ trigger }) => trigger)));
      await page.locator('#all_eventids').check();
      await page.getByRole('button', { name: 'Mass update' }).click();
      await page.locator('#remedy-notice', { hasText: 'to the tickets of 1 of these 2 problems' }).waitFor();
    });

    it('lets the box alone decide on the words where the setting says so, also while the bridge is down', async () => {
      const settings = { delivery: { operatorWords: 'ticked' } };
      await world.restartBridge(settings);
      const event = await problem({ priority: 2 });
      const incident = await world.incidentOf(event.eventid);
      const page = await dialogOf(event);
      await page.locator('#remedy-notice', { hasText: 'only if the box is ticked' }).waitFor();
      await tick(page);
      await world.bridge.stop();
      await submitDialog(page, 'For the desk');
      expect((await messages(page, /queued/)).join()).to.include(
        'The Remedy bridge is not answering. The ticket is queued',
      );
      await world.zabbix.call('event.acknowledge', { eventids: event.eventid, action: 4, message: 'Among ourselves' });
      await world.zabbix.call('event.acknowledge', {
        eventids: event.eventid,
        action: 12,
        severity: 5,
        message: 'Among ourselves',
      });

      await world.restartBridge(settings);
      const updates = async () => (await world.deliveries(event.eventid)).filter(({ kind }) => kind !== 'problem');
      await waitFor(
        'three updates and the request',
        async () => (await updates()).filter(({ state }) => state === 'done').length === 4,
      );
      const texts = incident.notes.map(({ text }) => text);
      expect(texts).to.have.length(2);
      expect(texts.join())
        .to.include('For the desk')
        .and.include('changed the severity from warning to disaster')
        .and.not.include('ourselves');
      expect(incident.fields.Urgency).to.equal('2-High');
      expect(await world.alert(event.eventid, { kind: 'update', sendto: 'nobody', message: 'By hand' })).to.include({
        action: 'nothing',
      });
    });

    it('gives one plain line when the bridge is down, and still updates', async () => {
      const event = await problem();
      await world.bridge.stop();
      const page = await dialogOf(event);
      await page.locator('#remedy-offer', { hasText: 'The Remedy bridge cannot be reached.' }).waitFor();
      expect(await page.locator('#remedy-checkbox').count()).to.equal(0);
      await submitDialog(page, 'Without a bridge');
      expect(await messages(page, /updated/)).to.deep.equal(['Event updated']);
    });
  });
}
