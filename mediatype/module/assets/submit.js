import { call } from './api.js';

const PENDING = 'remedy.pending';
const RECENT_MS = 60_000;

let leaving = false;
window.addEventListener('beforeunload', () => (leaving = true));

/**
 * Creates or updates the ticket for the update just made, and says so under Zabbix's own message. Some pages reload at
 * this moment: the next page then asks again, which repeats nothing in Remedy.
 * @param {string} eventid
 * @returns {Promise<void>}
 */
export async function submitTicket(eventid) {
  sessionStorage.setItem(PENDING, JSON.stringify({ eventid, at: Date.now() }));
  const [type, text] = await outcome(eventid);
  window.addMessage(window.makeMessageBox(type, [], text));
  if (leaving) return;
  sessionStorage.removeItem(PENDING);
  window.dispatchEvent(new Event('remedy.changed'));
}

export function resumeSubmit() {
  const pending = JSON.parse(sessionStorage.getItem(PENDING) ?? 'null');
  sessionStorage.removeItem(PENDING);
  if (pending && Date.now() - pending.at < RECENT_MS) void submitTicket(pending.eventid);
}

/**
 * @param {string} eventid
 * @returns {Promise<['good' | 'warning' | 'bad', string]>}
 */
async function outcome(eventid) {
  try {
    const [entry] = (await call('remedy.acknowledge', { eventid })).data;
    if (entry.queued) return ['warning', `Ticket: ${entry.error}`];
    if (entry.error) throw new Error(entry.error);
    return ['good', `Ticket ${entry.externalid} has been ${entry.new ? 'created' : 'updated'}.`];
  } catch (error) {
    return ['bad', `The update stands, but the ticket failed: ${error instanceof Error ? error.message : error}`];
  }
}
