/** @type {Record<string, Record<string, string> | undefined>} */
const guards = JSON.parse(document.getElementById('remedy-script')?.dataset.guards ?? '{}');

/**
 * Calls one of the module's actions. It fails with a line for the user.
 * @template {keyof Replies} Action
 * @param {Action} action
 * @param {Record<string, string>} [fields]
 * @returns {Promise<Replies[Action]>}
 */
export async function call(action, fields = {}) {
  const guard = guards[action];
  const body = new URLSearchParams({ ...fields, ...guard });
  // A change must reach Zabbix even if the page is reloading.
  const reply = await fetch(`zabbix.php?action=${action}`, { method: 'POST', body, keepalive: guard !== undefined })
    .then((response) => response.json())
    .catch(() => ({}));
  if (reply.response === 'success') return reply;
  throw new Error(reply.info ?? 'Zabbix did not pass the request on. Reload the page.');
}
