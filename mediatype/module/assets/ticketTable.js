import { call } from './api.js';
import { el, eventList, line, severityCell, table, ticketLink } from './dom.js';

/** Each column's heading, and the bridge's name for sorting by it. */
const COLUMNS = {
  Ticket: 'ticket',
  Created: 'created',
  Severity: 'severity',
  Priority: 'priority',
  Status: 'status',
  Assignee: 'assignee',
  Group: 'group',
  Problems: 'open',
};
/** These start with the highest. */
const DESCENDING = ['created', 'severity', 'priority', 'open'];

/**
 * The bridge counts and sorts a thousand tickets at a time. Each of `starts` is where such a stretch begins.
 * @typedef {{sort: string, order: string, starts: string[], offset: number}} Place
 */

/**
 * Fills `container` with the tickets that match, with a total, sorting and pages.
 * @param {HTMLElement} container
 * @param {Record<string, string>} filter
 */
export function showTicketTable(container, filter) {
  /**
   * @param {Place} place
   * @param {string} [pressed] The label of the button that keeps the focus.
   * @returns {Promise<void>}
   */
  const show = async (place, pressed) => {
    const { sort, order, starts, offset } = place;
    try {
      const reply = await call('remedy.list', {
        ...filter,
        sort,
        order,
        offset: String(offset),
        after: starts[starts.length - 1],
      });
      const headings = Object.entries(COLUMNS).map(([name, key]) => heading(name, key, place, show));
      container.replaceChildren(table(headings, reply.data.map(cellsOf)), paging(reply, place, show));
      const usable = [...container.querySelectorAll('button')].filter(({ disabled }) => !disabled);
      if (pressed) (usable.find(({ textContent }) => textContent === pressed) ?? usable[usable.length - 1])?.focus();
    } catch (error) {
      container.replaceChildren(line(error));
    }
  };
  container.append(line('Loading…'));
  void show({ sort: 'created', order: 'desc', starts: [''], offset: 0 });
}

/** @typedef {(place: Place, pressed: string) => unknown} Show */

/**
 * @param {ListedTicket} ticket
 * @returns {(Node | string)[]}
 */
function cellsOf(ticket) {
  const { time = '', level, priority, status, assignee, group = '' } = ticket;
  return [ticketLink(ticket), time, severityCell(level), priority, status, assignee, group, eventList(ticket)];
}

/**
 * @param {string} name
 * @param {string} sort
 * @param {Place} place
 * @param {Show} show
 * @returns {HTMLElement}
 */
function heading(name, sort, place, show) {
  const isSorted = sort === place.sort;
  const descends = isSorted ? place.order === 'asc' : DESCENDING.includes(sort);
  const onclick = () => show({ sort, order: descends ? 'desc' : 'asc', starts: [''], offset: 0 }, name);
  const arrow = isSorted ? [el('span', { className: place.order === 'asc' ? 'arrow-up' : 'arrow-down' })] : [];
  return el('button', { type: 'button', className: 'btn-link remedy-sort', onclick }, name, ...arrow);
}

/**
 * @param {Replies['remedy.list']} reply
 * @param {Place} place
 * @param {Show} show
 * @returns {HTMLElement}
 */
function paging({ data, total, limit, next }, place, show) {
  const { starts, offset } = place;
  const earlier =
    offset > 0 ? { offset: Math.max(0, offset - limit) } : starts.length > 1 && { starts: starts.slice(0, -1) };
  const later =
    offset + limit < total
      ? { offset: offset + limit }
      : next !== undefined && { starts: [...starts, next], offset: 0 };
  /** @type {(label: string, move: Partial<Place> | false) => HTMLElement} */
  const button = (label, move) =>
    el(
      'button',
      { type: 'button', className: 'btn-alt', disabled: !move, onclick: () => show({ ...place, ...move }, label) },
      label,
    );

  const among = `${total}${next === undefined ? '' : '+'}${starts.length > 1 ? ' older' : ''}`;
  const none = next === undefined ? 'No tickets found.' : 'None found so far. Next searches older tickets.';
  const count = data.length === 0 ? none : `Displaying ${offset + 1} to ${offset + data.length} of ${among} found`;
  return el(
    'nav',
    { className: 'remedy-paging', ariaLabel: 'Pages' },
    button('Previous', earlier),
    count,
    button('Next', later),
  );
}
