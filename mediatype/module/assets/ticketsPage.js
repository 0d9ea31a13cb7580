import { call } from './api.js';
import { el, eventList, line, table, ticketLink } from './dom.js';

/** Fills the list on the "Remedy tickets" page. */
export function showTickets() {
  const container = document.getElementById('remedy-tickets');
  if (!container) return;
  const query = new URLSearchParams(location.search);
  const filter = Object.fromEntries(['search', 'status', 'assignee'].map((name) => [name, query.get(name) ?? '']));

  /**
   * @param {string[]} starts Where each page up to this one starts.
   * @param {string} [pressed]
   */
  const show = async (starts, pressed) => {
    try {
      const { data, next } = await call('remedy.list', { ...filter, after: starts[starts.length - 1] });
      const rows = data.map((ticket) => {
        return [
          ticketLink(ticket),
          ticket.time ?? '',
          ticket.status,
          ticket.assignee,
          ticket.group ?? '',
          eventList(ticket),
        ];
      });
      const buttons = [
        pageButton('Previous', starts.length > 1, () => show(starts.slice(0, -1), 'Previous')),
        pageButton('Next', next !== undefined, () => show([...starts, next ?? ''], 'Next')),
      ];
      container.replaceChildren(
        table(['Ticket', 'Created', 'Status', 'Assignee', 'Group', 'Events'], rows),
        ...(rows.length === 0
          ? [line(next ? 'None found so far. Next searches older tickets.' : 'No tickets found.')]
          : []),
        el('nav', { className: 'remedy-paging', ariaLabel: 'Pages' }, buttons[0], `Page ${starts.length}`, buttons[1]),
      );
      const usable = buttons.filter(({ disabled }) => !disabled);
      if (pressed) (usable.find(({ textContent }) => textContent === pressed) ?? usable[0])?.focus();
    } catch (error) {
      container.replaceChildren(line(error));
    }
  };
  container.append(line('Loading…'));
  void show(['']);
}

/**
 * @param {string} label
 * @param {boolean} enabled
 * @param {() => void} onclick
 * @returns {HTMLButtonElement}
 */
function pageButton(label, enabled, onclick) {
  return el('button', { type: 'button', className: 'btn-alt', disabled: !enabled, onclick }, label);
}
