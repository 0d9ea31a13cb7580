import { call } from './api.js';
import { line, messageBox } from './dom.js';

/** @type {[seconds: number, name: string][]} */
const UNITS = [
  [86400, 'day'],
  [3600, 'hour'],
  [60, 'minute'],
  [1, 'second'],
];

/**
 * @param {number} seconds
 * @returns {string}
 */
function span(seconds) {
  const [size, name] = UNITS.find(([unit]) => seconds >= 2 * unit) ?? UNITS[UNITS.length - 1];
  const count = Math.floor(seconds / size);
  return `${count} ${name}${count === 1 ? '' : 's'}`;
}

/**
 * A warning, if Remedy cannot be used. Where the bridge itself is away, whatever needs it says so.
 * @returns {Promise<HTMLElement | undefined>}
 */
export async function outageWarning() {
  const link = (await call('remedy.link').catch(() => undefined))?.link;
  if (!link || link.up) return undefined;
  const age = link.age === undefined ? '' : ` Their statuses are up to ${span(link.age)} old.`;
  return messageBox('warning', [`Remedy is not answering, so tickets are queued.${age}`], {
    cause: link.error,
    closable: false,
  });
}

/**
 * @param {Incident} incident
 * @returns {HTMLElement[]} A line if this ticket could not be read.
 */
export function staleLine({ error, status, age }) {
  if (!error) return [];
  const known = status ? ` This is its status of ${age === undefined ? 'some time' : span(age)} ago.` : '';
  return [Object.assign(line(`The ticket cannot be read.${known}`), { title: error })];
}
