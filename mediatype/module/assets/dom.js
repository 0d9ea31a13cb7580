// Everything is built from nodes, so that text from Remedy or an event can never be markup.

/** @typedef {Node | string} Content */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {...Content} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * One plain line, such as why there is no data.
 * @param {unknown} text
 * @returns {HTMLElement}
 */
export function line(text) {
  const element = el('div', { className: 'remedy-line grey' }, text instanceof Error ? text.message : String(text));
  element.setAttribute('role', 'status');
  return element;
}

/**
 * @param {Content} content
 * @returns {HTMLElement}
 */
function asCell(content) {
  return content instanceof HTMLTableCellElement ? content : el('td', {}, content);
}

/**
 * @param {Level | undefined} level
 * @returns {HTMLElement}
 */
export function severityCell(level) {
  return el('td', { className: level?.style ?? '' }, level?.name ?? '');
}

/**
 * One of Zabbix's message boxes. The cause stands under "Details".
 * @param {'good' | 'warning' | 'bad'} type
 * @param {Content[]} title
 * @param {{cause?: string, closable?: boolean}} [options]
 * @returns {HTMLElement}
 */
export function messageBox(type, title, { cause, closable = true } = {}) {
  const [box] = window.makeMessageBox(type, cause ? [cause] : [], ' ', closable, type === 'bad');
  box.querySelector(':scope > span')?.replaceChildren(...title);
  return box;
}

/**
 * @param {Content[] | undefined} head
 * @param {Content[][]} rows
 * @returns {HTMLTableElement}
 */
export function table(head, rows) {
  const body = rows.map((cells) => el('tr', {}, ...cells.map(asCell)));
  const heading = head ? [el('thead', {}, el('tr', {}, ...head.map((name) => el('th', {}, name))))] : [];
  return el('table', { className: 'list-table remedy-table' }, ...heading, el('tbody', {}, ...body));
}

/**
 * @param {{externalid: string, url?: string}} incident
 * @returns {Content}
 */
export function ticketLink({ externalid, url = '' }) {
  if (!/^https?:\/\//.test(url)) return externalid;
  return el('a', { href: url, target: '_blank', rel: 'noopener noreferrer' }, externalid);
}

/**
 * @param {TicketWithEvents} ticket
 * @returns {HTMLElement}
 */
export function eventList({ events, moreEvents }) {
  const items = events.map(({ eventid, triggerid, host, name, time, open }) => {
    const state = el('span', { className: open ? 'red' : 'green' }, open ? 'Open' : 'Ended');
    return el('li', {}, state, ' ', eventLink({ eventid, triggerid }, time), ` ${host}: ${name}`);
  });
  return el('ul', {}, ...items, ...(moreEvents > 0 ? [el('li', { className: 'grey' }, `and ${moreEvents} more`)] : []));
}

/**
 * @param {{eventid: string, triggerid: string}} event
 * @param {string} text
 * @returns {HTMLElement}
 */
export function eventLink({ eventid, triggerid }, text) {
  return el('a', { href: `tr_events.php?${new URLSearchParams({ triggerid, eventid })}` }, text);
}
