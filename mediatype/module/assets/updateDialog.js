import { call } from './api.js';
import { el, line, staleLine, ticketLink } from './dom.js';
import { submitTicket } from './submit.js';

/** @type {{eventid: string, checkbox: HTMLInputElement} | undefined} */
let offer;

/** Adds the ticket to the "Update problem" dialog, wherever it opens. */
export function watchUpdateDialog() {
  /** @type {HTMLElement | null} */
  let seen = null;
  const look = () => {
    const form = document.getElementById('acknowledge_form');
    if (!form || form === seen) return;
    seen = form;
    void extend(form);
  };
  new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
  look();

  // Zabbix announces only an update that it has accepted.
  window.$.subscribe('acknowledge.create', () => {
    if (offer?.checkbox.checked) void submitTicket(offer.eventid);
    offer = undefined;
  });
}

/**
 * @param {HTMLElement} form
 * @returns {Promise<void>}
 */
async function extend(form) {
  offer = undefined;
  const inputs = [...form.querySelectorAll('input')].filter(({ name }) => name.startsWith('eventids['));
  const messageRow = form.querySelector('#message')?.closest('li');
  if (inputs.length !== 1 || !messageRow) return;
  const eventid = inputs[0].value;
  const cell = el('div', { id: 'remedy-offer' }, line('Loading the ticket…'));
  messageRow.after(row(cell));

  try {
    const { data: ticket } = await call('remedy.ticket', { eventid });
    if (!form.isConnected) return;
    if (ticket.linked) messageRow.before(row(header(ticket)));
    // It has no name, so Zabbix does not submit it.
    const checkbox = el('input', { type: 'checkbox', id: 'remedy-checkbox', className: 'checkbox-radio' });
    checkbox.disabled = ticket.readOnly !== undefined;
    const label = el('label', { htmlFor: checkbox.id }, el('span'), ...wording(ticket));
    cell.replaceChildren(checkbox, label, ...(ticket.readOnly ? [line(ticket.readOnly)] : []), ...staleLine(ticket));
    offer = { eventid, checkbox };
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
    {},
    el('div', { className: 'table-forms-td-left' }),
    el('div', { className: 'table-forms-td-right' }, content),
  );
}

/**
 * @param {Ticket} ticket
 * @returns {HTMLElement}
 */
function header(ticket) {
  const state = [ticket.status, ticket.assignee || 'no assignee'].filter(Boolean).join(', ');
  return el('div', { id: 'remedy-header' }, el('b', {}, 'Ticket ', ticketLink(ticket)), ` ${state}`);
}

/**
 * What ticking the box will really do.
 * @param {Ticket} ticket
 * @returns {(Node | string)[]}
 */
function wording(ticket) {
  const { next } = ticket;
  if (!next) {
    const over = ['Closed', 'Cancelled', 'Deleted'].includes(ticket.status);
    return ticket.externalid && !over ? ['Update ticket ', ticketLink(ticket)] : ['Create ticket'];
  }
  if (next.action === 'create') return [ticket.externalid ? `Create ticket (${next.reason})` : 'Create ticket'];
  const more = { reopen: ' and reopen it', attach: ' and attach this problem' }[next.action] ?? '';
  return ['Update ticket ', ticketLink(next), more];
}
