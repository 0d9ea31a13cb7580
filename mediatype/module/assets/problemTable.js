// Zabbix's tables of problems, and how a column goes into one. A table that is not laid out as we know it is left alone.
import { el } from './dom.js';
import { withoutRawTags } from './rawTags.js';

/** The list, the widget, and any widget of Zabbix 6.0, whose markup does not say which it is. */
const TABLES =
  ':is(form[name="problem"], .dashboard-widget-problems, .dashboard-grid-widget-content) table.list-table:not(.hint-box *)';

/**
 * @typedef {object} ProblemTable
 * @property {HTMLTableElement} element
 * @property {HTMLTableCellElement} heading That of the problems' names.
 * @property {Map<HTMLTableRowElement, {eventid: string, name: HTMLTableCellElement}>} problems
 */

/** @returns {HTMLTableElement[]} */
export function candidateTables() {
  return [.../** @type {NodeListOf<HTMLTableElement>} */ (document.querySelectorAll(TABLES))];
}

/**
 * @param {HTMLTableElement} element
 * @returns {ProblemTable | undefined}
 */
export function readTable(element) {
  /** @type {ProblemTable['problems']} */
  const problems = new Map();
  for (const row of element.tBodies[0]?.rows ?? []) {
    const found = [...row.cells].flatMap((name) => eventsIn(name).map((eventid) => ({ eventid, name })));
    if (found.length > 0) problems.set(row, found[0]);
  }
  const [column, ...others] = new Set([...problems.values()].map(({ name }) => columnOf(name)));
  const heading = [...(element.tHead?.rows[0]?.cells ?? [])].find((cell) => columnOf(cell) === column);
  return heading && others.length === 0 ? { element, heading, problems } : undefined;
}

/**
 * The problem's name opens a menu that names its event.
 * @param {HTMLElement} cell
 * @returns {string[]}
 */
function eventsIn(cell) {
  return [...cell.querySelectorAll('[data-menu-popup]:not(.hint-box *)')].flatMap((link) => {
    try {
      const { type, data } = JSON.parse(link.getAttribute('data-menu-popup') ?? '');
      return type === 'trigger' && /^\d+$/.test(data.eventid) ? [String(data.eventid)] : [];
    } catch {
      return [];
    }
  });
}

/**
 * @param {HTMLTableCellElement} cell
 * @returns {number}
 */
function columnOf(cell) {
  const cells = [.../** @type {HTMLTableRowElement} */ (cell.parentElement).cells];
  return cells.slice(0, cell.cellIndex).reduce((sum, { colSpan }) => sum + colSpan, 0);
}

/**
 * Adds the column "Ticket" after the problems' names.
 * @param {ProblemTable} table
 * @param {(eventid: string) => HTMLTableCellElement} cellFor
 * @returns {() => void} Takes it out again.
 */
export function addColumn({ element, heading, problems }, cellFor) {
  const title = el('th', { className: 'remedy-column' }, 'Ticket');
  heading.after(title);
  const undoes = [() => title.remove()];
  for (const row of element.tBodies[0].rows) {
    const problem = problems.get(row);
    const last = row.cells[row.cells.length - 1];
    if (problem) {
      const cell = cellFor(problem.eventid);
      const tags = cell.hasChildNodes() && last !== problem.name ? withoutRawTags(last) : undefined;
      problem.name.after(cell);
      if (tags) last.replaceWith(tags);
      undoes.push(
        () => cell.remove(),
        () => tags?.replaceWith(last),
      );
    } else if (last) {
      // A mark on the timeline, or a line that counts the rows.
      last.colSpan++;
      undoes.push(() => void last.colSpan--);
    }
  }
  return () => undoes.forEach((undo) => undo());
}
