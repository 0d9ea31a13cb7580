import { call } from './api.js';

const LABEL = 'Remedy ticket';
/** An older media type has the other word. */
const OF_MEDIA_TYPE = /^Remedy (ticket|incident) /;

/**
 * Adds the ticket to a problem's menu. The media type's own entry depends on tags, which a queued alert does not
 * return and which can never be replaced, so this one takes its place.
 */
export function extendProblemMenu() {
  const original = window.getMenuPopupTrigger;
  window.getMenuPopupTrigger = (options, element) => {
    const sections = original(options, element);
    const { eventid } = options;
    if (!eventid || eventid === '0') return sections;

    const url = `zabbix.php?action=remedy.open&eventid=${eventid}`;
    const links = sections.find(({ label }) => label === window.t('Links')) ?? { label: window.t('Links'), items: [] };
    links.items = [
      ...links.items.filter(({ label }) => !OF_MEDIA_TYPE.test(label)),
      { label: LABEL, url, target: '_blank', rel: 'noopener noreferrer' },
    ];
    void relabel(url, eventid);
    return sections.includes(links) ? sections : [...sections, links];
  };
}

/**
 * @param {string} url
 * @param {string} eventid
 * @returns {Promise<void>}
 */
async function relabel(url, eventid) {
  // Where this fails, the entry leads to a page that says why.
  const ticket = (await call('remedy.ticket', { eventid }).catch(() => undefined))?.data;
  const entry = document.querySelector(`.menu-popup a[href="${CSS.escape(url)}"]`);
  if (!ticket || !entry) return;
  entry.textContent = ticket.linked ? `${LABEL} ${ticket.externalid}` : `No ${LABEL}`;
  entry.setAttribute('aria-label', entry.textContent);
  if (ticket.linked) return;
  entry.removeAttribute('href');
  entry.classList.add('disabled', 'menu-popup-item-disabled');
}
