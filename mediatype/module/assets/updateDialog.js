import { call } from './api.js';
import { el, line, ticketLink } from './dom.js';
import { outageWarning, staleLine } from './outage.js';
import { forgetSubmit, submitTicket } from './submit.js';

/** @type {{form: HTMLElement, checkbox: HTMLInputElement, wish: import('./submit.js').Wish} | undefined} */
let offer;

/** Adds the ticket to the "Update problem" dialog, wherever it opens. */
export function watchUpdateDialog() {
  /** @type {HTMLElement | null} */
  let seen = null;
  const look = () => {
    const form = document.getElementById('acknowledge_form');
    if (!form || form === seen) return;
    seen = form;
    extend(form);
  };
  new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
  look();

  // Zabbix announces only an update that it has accepted.
  window.$.subscribe('acknowledge.create', () => {
    if (offer?.checkbox.checked) void submitTicket(offer.wish);
    else forgetSubmit();
    offer = undefined;
  });
  for (const type of ['click', 'submit']) document.addEventListener(type, submitIfAlone, true);
}

/**
 * Zabbix refuses an update that does nothing. With only our box ticked, the request goes without one.
 * @param {Event} event
 */
function submitIfAlone(event) {
  if (!offer?.checkbox.checked || !(event.target instanceof Element)) return;
  const { form, wish } = offer;
  const footer = form.closest('.overlay-dialogue')?.querySelector('.overlay-dialogue-footer');
  const update = footer?.querySelector('button:not(.btn-alt)');
  const submits = event.type === 'submit' ? event.target === form : update?.contains(event.target);
  const hasWords = form.querySelector('textarea')?.value.trim();
  if (!submits || hasWords || form.querySelector('input[type="checkbox"][name]:checked')) return;

  event.preventDefault();
  event.stopImmediatePropagation();
  offer = undefined;
  /** @type {HTMLElement | null | undefined} */ (footer?.querySelector('button.btn-alt'))?.click();
  window.clearMessages();
  void submitTicket({ ...wish, alone: true });
}

/** @param {HTMLElement} form */
function extend(form) {
  offer = undefined;
  const eventids = [...form.querySelectorAll('input')]
    .filter(({ name }) => name.startsWith('eventids['))
    .map(({ value }) => value);
  const messageRow = form.querySelector('#message')?.closest('li');
  if (eventids.length === 0 || !messageRow) return;

  void outageWarning().then((warning) => warning && form.prepend(Object.assign(warning, { id: 'remedy-outage' })));
  const notice = row(el('div', { id: 'remedy-notice' }));
  messageRow.after(Object.assign(notice, { hidden: true }));
  void tellWhereWordsGo(notice, eventids);
  if (eventids.length === 1) void makeOffer(form, messageRow, eventids[0]);
}

/**
 * @param {HTMLElement} notice
 * @param {string[]} eventids
 * @returns {Promise<void>}
 */
async function tellWhereWordsGo(notice, eventids) {
  const reply = await call('remedy.states', { eventids: eventids.join(), updates: '1' }).catch(() => undefined);
  const count = reply?.data.filter(({ forwarded }) => forwarded).length;
  if (count === 0) return;
  const single = eventids.length === 1;
  const texts = {
    always: single
      ? 'An action sends your message to the ticket anyway, whether or not the box is ticked.'
      : `An action sends your message to the tickets of ${count} of these ${eventids.length} problems.`,
    ticked: `Your message ${single ? 'goes to Remedy only if the box is ticked' : 'stays in Zabbix'}. Other changes are noted on the ticket.`,
  };
  const text = reply ? texts[reply.operatorWords] : 'An action may send your message to Remedy.';
  notice.querySelector('#remedy-notice')?.append(line(text));
  notice.hidden = false;
}

/**
 * @param {HTMLElement} form
 * @param {HTMLElement} messageRow
 * @param {string} eventid
 * @returns {Promise<void>}
 */
async function makeOffer(form, messageRow, eventid) {
  const cell = el('div', { id: 'remedy-offer' }, line('Loading the ticket…'));
  messageRow.after(row(cell));
  try {
    const { data: ticket } = await call('remedy.ticket', { eventid });
    if (!form.isConnected) return;
    const standing = header(ticket);
    if (standing) messageRow.before(row(standing));
    // It has no name, so Zabbix does not submit it.
    const checkbox = el('input', { type: 'checkbox', id: 'remedy-checkbox', className: 'checkbox-radio' });
    checkbox.disabled = ticket.readOnly !== undefined;
    const { creates, words } = offerFor(ticket);
    const label = el('label', { htmlFor: checkbox.id }, el('span'), ...words);
    cell.replaceChildren(checkbox, label, ...(ticket.readOnly ? [line(ticket.readOnly)] : []), ...staleLine(ticket));
    offer = { form, checkbox, wish: { eventid, will: creates ? 'created' : 'updated' } };
  } catch (error) {
    cell.replaceChildren(line(error));
  }
}

/**
 * @param {HTMLElement} content
 * @returns {HTMLElement}
 */
function row(content) {
  return el(
    'li',
    { className: 'remedy-row' },
    el('div', { className: 'table-forms-td-left' }),
    el('div', { className: 'table-forms-td-right' }, content),
  );
}

/**
 * @param {Ticket} ticket
 * @returns {HTMLElement | undefined}
 */
function header(ticket) {
  /** @type {(name: Node | string, state: string) => HTMLElement} */
  const show = (name, state) => el('div', { id: 'remedy-header' }, el('b', {}, 'Ticket ', name), ` ${state}`);
  if (ticket.queued) return show('queued', 'It is waiting for Remedy, and needs no second request.');
  if (ticket.failed !== undefined && !ticket.linked) return show('failed', ticket.failed);
  const state = [ticket.status, ticket.assignee || 'no assignee'].filter(Boolean).join(', ');
  return ticket.linked ? show(ticketLink(ticket), state) : undefined;
}

/**
 * What ticking the box will really do.
 * @param {Ticket} ticket
 * @returns {{creates: boolean, words: (Node | string)[]}}
 */
function offerFor(ticket) {
  const { next, externalid, status } = ticket;
  const isOver = ['Closed', 'Cancelled', 'Deleted'].includes(status);
  if (ticket.queued) return { creates: !ticket.linked, words: ['Update the queued ticket'] };
  if (next ? next.action === 'create' : !externalid || isOver) {
    const why =
      !next || !externalid ? '' : isOver || status === 'Resolved' ? ` (${externalid} is ${status})` : ' of its own';
    return { creates: true, words: [`Create ticket${why}`] };
  }
  const more = { reopen: ' and reopen it', attach: ' and attach this problem' }[next?.action ?? ''] ?? '';
  return { creates: false, words: ['Update ticket ', ticketLink(next ?? ticket), more] };
}
