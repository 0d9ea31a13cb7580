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
 * @param {string[] | undefined} head
 * @param {Content[][]} rows
 * @returns {HTMLTableElement}
 */
export function table(head, rows) {
  const body = rows.map((cells) => el('tr', {}, ...cells.map((cell) => el('td', {}, cell))));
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
  const items = events.map(({ eventid, triggerid, host, name, time }) => {
    const href = `tr_events.php?${new URLSearchParams({ triggerid, eventid })}`;
    return el('li', {}, el('a', { href }, time), ` ${host}: ${name}`);
  });
  return el('ul', {}, ...items, ...(moreEvents > 0 ? [el('li', { className: 'grey' }, `and ${moreEvents} more`)] : []));
}

/**
 * @param {Incident} incident
 * @returns {HTMLElement[]} A line if Remedy could not be read.
 */
export function staleLine({ error, status }) {
  if (!error) return [];
  return [
    Object.assign(line(`Remedy cannot be read.${status ? ' This is the last known status.' : ''}`), { title: error }),
  ];
}
