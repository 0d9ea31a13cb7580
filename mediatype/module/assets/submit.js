import { call } from './api.js';
import { messageBox, ticketLink } from './dom.js';

const PENDING = 'remedy.pending';
const RECENT_MS = 60_000;

/**
 * @typedef {object} Wish
 * @property {string} eventid
 * @property {'created' | 'updated'} will What the dialog has said would become of the ticket.
 * @property {boolean} [alone] It goes with no update in Zabbix.
 */

let leaving = false;
window.addEventListener('beforeunload', () => {
  leaving = true;
  // A download leaves the page where it is.
  setTimeout(() => (leaving = false), RECENT_MS);
});

/**
 * Creates or updates the ticket for the update just made, and says so under Zabbix's own message. Some pages reload at
 * this moment: the next page then asks again, which repeats nothing in Remedy.
 * @param {Wish} wish
 * @returns {Promise<void>}
 */
export async function submitTicket(wish) {
  if (!wish.alone) sessionStorage.setItem(PENDING, JSON.stringify({ ...wish, at: Date.now() }));
  window.addMessage(await outcome(wish));
  if (leaving) return;
  sessionStorage.removeItem(PENDING);
  window.dispatchEvent(new Event('remedy.changed'));
}

/** For an update without the tick. It is now the user's newest, so asking again would send its words. */
export function forgetSubmit() {
  sessionStorage.removeItem(PENDING);
}

export function resumeSubmit() {
  const pending = JSON.parse(sessionStorage.getItem(PENDING) ?? 'null');
  sessionStorage.removeItem(PENDING);
  if (pending && Date.now() - pending.at < RECENT_MS) void submitTicket(pending);
}

/**
 * @param {Wish} wish
 * @returns {Promise<HTMLElement>}
 */
async function outcome({ eventid, will, alone }) {
  try {
    const [entry] = (await call('remedy.acknowledge', { eventid, ...(alone && { alone: '1' }) })).data;
    if (entry.queued) {
      const title = `${entry.left ? 'The Remedy bridge' : 'Remedy'} is not answering. The ticket is queued and will be ${will}.`;
      return messageBox('warning', [title], { cause: entry.error });
    }
    if (entry.error) throw new Error(entry.error);
    const done = entry.new ? 'created' : entry.action === 'reopen' ? 'reopened' : 'updated';
    return messageBox('good', ['Ticket ', ticketLink(entry), ` has been ${done}.`]);
  } catch (error) {
    const title = alone
      ? `The ticket could not be ${will}.`
      : `The update stands, but the ticket could not be ${will}.`;
    return messageBox('bad', [title], { cause: error instanceof Error ? error.message : String(error) });
  }
}
