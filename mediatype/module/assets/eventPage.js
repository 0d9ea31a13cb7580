import { call } from './api.js';
import { el, eventList, line, table, ticketLink } from './dom.js';
import { staleLine } from './outage.js';

/** Shows "Ticket details" under "Event details". */
export function showTicketDetails() {
  const anchor = document.getElementById('hat_eventdetails');
  const model = anchor?.closest('section, .dashboard-widget');
  const eventid = new URLSearchParams(location.search).get('eventid');
  if (!model || !eventid) return;

  let latest = 0;
  const refresh = async () => {
    const turn = ++latest;
    const block = await call('remedy.ticket', { eventid }).then(
      ({ data }) => (data.linked ? details(model, data) : undefined),
      (error) => line(error),
    );
    if (turn !== latest) return;
    document.getElementById('remedy-details')?.remove();
    if (block) model.after(Object.assign(block, { id: 'remedy-details' }));
  };
  window.addEventListener('remedy.changed', refresh);
  void refresh();
}

/**
 * Takes its frame from the block above it, and so looks native in each version and theme.
 * @param {Element} model
 * @param {Ticket} ticket
 * @returns {HTMLElement}
 */
function details(model, ticket) {
  const [head, body] = model.children;
  const rows = [
    ['Ticket', ticketLink(ticket)],
    ['Created', ticket.time ?? ''],
    ['Status', ticket.status],
    ['Assignee', ticket.assignee],
    ['Group', ticket.group ?? ''],
    ['Priority', ticket.priority ?? ''],
    ...(ticket.events.length > 0 ? [['Other events', eventList(ticket)]] : []),
  ];
  return el(
    model.tagName === 'SECTION' ? 'section' : 'div',
    { className: model.className },
    el('div', { className: head.className }, el('h4', {}, 'Ticket details')),
    el('div', { className: body.className }, table(undefined, rows), ...staleLine(ticket)),
  );
}
