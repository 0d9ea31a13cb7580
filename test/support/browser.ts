import { chromium, type Browser, type BrowserContext, type Page } from 'playwright-core';
import { debianTool } from '../../server/playground/sandbox/tools.js';
import { COLD_START_MS, type World } from './world.js';
import { PASSWORD } from './zabbix.js';

const OFFLINE = [
  '--disable-quic',
  '--disable-background-networking',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

export async function launchBrowser() {
  return chromium.launch({ executablePath: await debianTool('chromium'), args: [...OFFLINE, '--disable-gpu'] });
}

/** Logs in to the frontend, as Admin unless a user is named. */
export async function logIn(browser: Browser, world: World, username?: string) {
  const { url, login } = world.zabbix.sandbox;
  const context = await browser.newContext({ baseURL: `${url}/`, viewport: { width: 1440, height: 900 } });
  // As for any wait, the limit only ends a test that has failed.
  context.setDefaultTimeout(120_000);
  const form = { name: username ?? login.username, password: username ? PASSWORD : login.password, enter: 'Sign in' };
  await context.request.post('index.php', { form, maxRedirects: 0 });
  return context.newPage();
}

/** A browser for the tests of the enclosing `describe`. An error in a page's scripts fails the test. */
export function useBrowser(world: World) {
  let browser: Browser;
  const contexts: BrowserContext[] = [];
  const errors: Error[] = [];
  before(async function () {
    this.timeout(COLD_START_MS);
    await world.install('--frontend-dir', world.zabbix.sandbox.frontendDir);
    browser = await launchBrowser();
  });
  afterEach(async () => {
    await Promise.all(contexts.splice(0).map((context) => context.close()));
    const [ours] = errors.splice(0).filter(({ stack }) => stack?.includes('/modules/remedy/'));
    if (ours) throw ours;
  });
  after(() => browser?.close());
  return async (username?: string) => {
    const page = await logIn(browser, world, username);
    contexts.push(page.context());
    return page.on('pageerror', (error) => errors.push(error));
  };
}

export const problemList = (...triggers: { triggerid: string }[]) =>
  `zabbix.php?action=problem.view&${triggers.map(({ triggerid }) => `triggerids[]=${triggerid}`).join('&')}`;

export const eventPage = ({ trigger, eventid }: { trigger: { triggerid: string }; eventid: string }) =>
  `tr_events.php?triggerid=${trigger.triggerid}&eventid=${eventid}`;

/** Opens "Update problem" by the page's own link. */
export async function openDialog(page: Page, eventid: string) {
  await page
    .locator(`a[onclick*="acknowledgePopUp"]`)
    .and(page.locator(`[onclick*="${eventid}"], [data-eventid="${eventid}"]`))
    .first()
    .click();
  await page.locator('#acknowledge_form').waitFor();
}

/** An entry of a problem's menu. The list is first left to take its shape, since the tickets' column moves the others. */
export async function menuEntry(page: Page, problem: string, entry: string) {
  await page.locator('th.remedy-column').waitFor();
  await page.locator('[data-menu-popup]', { hasText: problem }).click();
  const found = page.locator('.menu-popup a', { hasText: entry });
  await found.waitFor();
  return found;
}

export async function submitDialog(page: Page, message: string) {
  await page.locator('#message').fill(message);
  await page.locator('.overlay-dialogue-footer').getByRole('button', { name: 'Update' }).click();
}

export async function textOf(page: Page, selector: string) {
  return (await page.locator(selector).innerText()).replace(/\s+/g, ' ').trim();
}
