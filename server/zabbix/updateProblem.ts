import type { ZabbixUpdate } from '../rules/rules.js';
import { cutText } from '../util/text.js';
import { ApiRefusal, type ZabbixApi } from './api.js';
import { BITS } from './updates.js';

/** Of a message's 2,048 characters, the rest is kept for the reason of a refusal. */
const MESSAGE_BYTES = 1700;
const REASON_BYTES = 250;

export function fitMessage(text: string, allCharacters: boolean): string {
  const message = allCharacters ? text : text.replace(/[\u{10000}-\u{10ffff}]/gu, '\uFFFD');
  return cutText(Buffer.from(message).toString().replaceAll('\0', '').trim(), MESSAGE_BYTES).trim();
}

/** Makes one update to all these problems, in one call. Zabbix takes or refuses it as a whole. */
export async function updateProblems(api: ZabbixApi, eventids: readonly string[], update: ZabbixUpdate): Promise<void> {
  const { message, severity, acknowledge, close } = update;
  const action =
    BITS.message |
    (close ? BITS.close : 0) |
    (acknowledge ? BITS.acknowledge : 0) |
    (severity === undefined ? 0 : BITS.severity);
  await api.call('event.acknowledge', { eventids, action, message, severity });
}

/** The same for problems that Zabbix treats alike. What it refuses is left out, the boldest first, and the message says why. */
export async function updateAsFarAsAllowed(
  api: ZabbixApi,
  eventids: readonly string[],
  wanted: ZabbixUpdate,
): Promise<void> {
  const wishes = [
    { text: 'close it', has: wanted.close, without: { close: false } },
    { text: 'change its severity', has: wanted.severity !== undefined, without: { severity: undefined } },
    { text: 'acknowledge it', has: wanted.acknowledge, without: { acknowledge: false } },
  ].filter(({ has }) => has);

  const refused: string[] = [];
  for (let update = wanted; ;) {
    try {
      return await updateProblems(api, eventids, update);
    } catch (error) {
      const wish = wishes.shift();
      if (!wish || !(error instanceof ApiRefusal)) throw error;
      refused.push(wish.text);
      const message = `${wanted.message}\nCould not ${refused.join(' or ')}: ${cutText(error.detail, REASON_BYTES)}`;
      update = { ...update, ...wish.without, message };
    }
  }
}

/** Those of these events that the token's user can see. It fails where the token does not work. */
export async function visibleTo(api: ZabbixApi, eventids: readonly string[]): Promise<Set<string>> {
  const events = await api.call<{ eventid: string }[]>('event.get', { output: ['eventid'], eventids });
  return new Set(events.map(({ eventid }) => eventid));
}
