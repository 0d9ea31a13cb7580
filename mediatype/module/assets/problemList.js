import { call } from './api.js';
import { el, ticketLink } from './dom.js';
import { addColumn, candidateTables, readTable } from './problemTable.js';

/** @typedef {import('./problemTable.js').ProblemTable & {undo?: () => void}} Table */

/** Widgets that load together share a request. */
const GATHER_MS = 50;

/** Shows each problem's ticket in the problem list and in the Problems widget, whenever Zabbix draws them. */
export function watchProblemLists() {
  /** @type {WeakSet<HTMLTableElement>} */
  const seen = new WeakSet();
  /** @type {Table[]} */
  let tables = [];
  /**
   * The last reply. With it, a table that Zabbix refreshes does not flicker. Absent while the bridge is away.
   * @type {Map<string, State> | undefined}
   */
  let states;
  /** @type {number | undefined} */
  let timer;
  let [asking, stale] = [false, false];

  /** @param {Table} table */
  const draw = (table) => {
    const known = states;
    table.undo?.();
    table.undo = known && addColumn(table, (eventid) => cellOf(known.get(eventid)));
  };
  // One request at a time, so that a bridge that hangs ties up one of the frontend's workers and no more.
  const ask = async () => {
    tables = tables.filter(({ element }) => element.isConnected);
    stale = asking;
    if (asking || tables.length === 0) return;
    const eventids = new Set(tables.flatMap(({ problems }) => [...problems.values()].map(({ eventid }) => eventid)));
    asking = true;
    const reply = await call('remedy.states', { eventids: [...eventids].join() }).catch(() => undefined);
    asking = false;
    const before = JSON.stringify(states && [...states.values()]);
    states = reply && new Map(reply.data.map((state) => [state.eventid, state]));
    if (before !== JSON.stringify(reply?.data)) tables.forEach(draw);
    if (stale) askSoon();
  };
  const askSoon = () => {
    clearTimeout(timer);
    timer = setTimeout(ask, GATHER_MS);
  };
  const look = () => {
    for (const element of candidateTables().filter((each) => !seen.has(each))) {
      seen.add(element);
      const table = readTable(element);
      if (!table) continue;
      tables.push(table);
      draw(table);
      askSoon();
    }
  };
  new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
  window.addEventListener('remedy.changed', askSoon);
  look();
}

/**
 * @param {State | undefined} state
 * @returns {HTMLTableCellElement}
 */
function cellOf(state) {
  const parts = state ? [...ticketParts(state), ...deliveryParts(state)] : [];
  const cell = el(
    'td',
    { className: 'remedy-column' },
    ...parts.flatMap((part, at) => (at > 0 ? [' ', part] : [part])),
  );
  const { assignee, group } = state?.ticket ?? {};
  const hints = [
    cell.textContent,
    ...(state?.ticket ? [`Assignee: ${assignee || 'none'}`, `Group: ${group || 'none'}`] : []),
    ...(state?.unattended ? ['The problem is still open, but its ticket has ended.'] : []),
  ];
  cell.title = hints.join('\n');
  return cell;
}

/**
 * @param {State} state
 * @returns {(Node | string)[]}
 */
function ticketParts({ ticket, unattended }) {
  if (!ticket) return [];
  const status = el('span', { className: unattended ? 'remedy-status status-red' : 'remedy-status' }, ticket.status);
  return [ticketLink(ticket), status];
}

/**
 * @param {State} state
 * @returns {HTMLElement[]}
 */
function deliveryParts({ queued, failed, suppressedBy }) {
  if (queued) return [el('span', { className: 'orange' }, 'Queued')];
  if (failed !== undefined) return [el('span', { className: 'remedy-reason red' }, `Failed: ${failed}`)];
  return suppressedBy === undefined
    ? []
    : [el('span', { className: 'remedy-reason grey' }, `Suppressed: ${suppressedBy}`)];
}
