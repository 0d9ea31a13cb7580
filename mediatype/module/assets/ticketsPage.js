import { call } from './api.js';
import { el, eventLink, line, severityCell, table, ticketLink } from './dom.js';
import { outageWarning } from './outage.js';
import { showTicketTable } from './ticketTable.js';

/** Fills the "Remedy tickets" page. */
export function showTickets() {
  const container = document.getElementById('remedy-tickets');
  if (!container) return;
  void outageWarning().then((warning) => warning && document.getElementById('remedy-outage')?.append(warning));

  const query = new URLSearchParams(location.search);
  const filter = Object.fromEntries(['search', 'status', 'assignee'].map((name) => [name, query.get(name) ?? '']));
  if (query.get('view') !== 'attention') return showTicketTable(container, filter);

  const [problems, tickets] = [el('div', { id: 'remedy-unattended' }), el('div', { id: 'remedy-ended' })];
  container.append(
    el('h4', {}, 'Open problems without an active ticket'),
    problems,
    el('h4', {}, 'Active tickets whose problems have all ended'),
    tickets,
  );
  void showUnattended(problems, filter.search.trim().toLowerCase());
  const isActive = ['New', 'Assigned', 'In Progress', 'Pending'].includes(filter.status);
  showTicketTable(tickets, { ...filter, status: isActive ? filter.status : 'active', ended: '1' });
}

/**
 * @param {HTMLElement} container
 * @param {string} search
 * @returns {Promise<void>}
 */
async function showUnattended(container, search) {
  try {
    const { data, total } = await call('remedy.unattended');
    const found = data.filter(({ externalid, host, name }) =>
      `${externalid} ${host}: ${name}`.toLowerCase().includes(search),
    );
    const rows = found.map((problem) => {
      const { time, level, host, name, cause, status, reason } = problem;
      const failure = cause === 'not_sent' ? 'Not sent' : 'Failed';
      const why = cause === 'incident_ended' ? `Its ticket is ${status}` : `${failure}: ${reason}`;
      return [ticketLink(problem), time, severityCell(level), host, eventLink(problem, name), why];
    });
    const count =
      total > data.length ? `${rows.length} found among the oldest ${data.length} of ${total}` : `${rows.length} found`;
    container.replaceChildren(
      table(['Last ticket', 'Since', 'Severity', 'Host', 'Problem', 'Cause'], rows),
      line(count),
    );
  } catch (error) {
    container.replaceChildren(line(error));
  }
}
