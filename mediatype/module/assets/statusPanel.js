import { call } from './api.js';
import { el, line, table } from './dom.js';

/** Shows super admins the link to Remedy and the queue, on the "Remedy tickets" page. */
export async function showStatus() {
  const container = document.getElementById('remedy-status');
  if (!container) return;
  // The list above says so if the bridge is down, and one line is enough.
  const status = await call('remedy.status').catch(() => undefined);
  if (!status) return;
  const { link, pending, failed, deliveries } = status;
  const state = el('span', { className: link.up ? 'green' : 'red' }, link.up ? 'up' : 'down');
  const summary = el('div', { className: 'remedy-line' }, 'The link to Remedy is ', state, `. ${link.error ?? ''}`);
  const rows = deliveries.map((delivery) => {
    const { time, state, kind, subject, attempts, reason } = delivery;
    const mark = el('span', { className: state === 'failed' ? 'red' : '' }, state);
    return [time, mark, kind, subject, String(attempts), reason, retryButton(delivery)];
  });
  container.replaceChildren(
    el('h4', { tabIndex: -1 }, `Deliveries: ${pending} pending, ${failed} failed`),
    summary,
    ...(rows.length > 0 ? [table(['Since', 'State', 'Kind', 'Subject', 'Attempts', 'Reason', 'Action'], rows)] : []),
    ...(rows.length < pending + failed ? [line('These are the oldest. The command "queue list" shows more.')] : []),
  );
}

/**
 * @param {Delivery} delivery
 * @returns {HTMLButtonElement}
 */
function retryButton({ id, subject }) {
  const onclick = async () => {
    try {
      const { retried } = await call('remedy.retry', { deliveryid: id });
      await showStatus();
      if (retried.length === 0) throw new Error('That delivery cannot be retried just now.');
      document.getElementById('remedy-status')?.querySelector('h4')?.focus();
    } catch (error) {
      window.addMessage(window.makeMessageBox('bad', [], error instanceof Error ? error.message : String(error)));
    }
  };
  return el('button', { type: 'button', className: 'btn-link', ariaLabel: `Retry ${subject}`, onclick }, 'Retry');
}
