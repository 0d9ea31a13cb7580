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

/** Makes one update. Whatever Zabbix refuses is left out, the boldest first, and the message then says why. */
export async function updateProblem(api: ZabbixApi, eventid: string, update: ZabbixUpdate): Promise<void> {
  const wishes = [
    { bit: BITS.close, text: 'close it', wanted: update.close },
    { bit: BITS.severity, text: 'change its severity', wanted: update.severity !== undefined },
    { bit: BITS.acknowledge, text: 'acknowledge it', wanted: update.acknowledge },
  ].filter(({ wanted }) => wanted);
  const refused: string[] = [];
  for (let reason = ''; ;) {
    const action = wishes.reduce((bits, { bit }) => bits | bit, BITS.message);
    const message = reason ? `${update.message}\nCould not ${refused.join(' or ')}: ${reason}` : update.message;
    try {
      const severity = action & BITS.severity ? { severity: update.severity } : {};
      await api.call('event.acknowledge', { eventids: [eventid], action, message, ...severity });
      return;
    } catch (error) {
      const wish = error instanceof ApiRefusal ? wishes.shift() : undefined;
      if (!wish) throw error;
      refused.push(wish.text);
      reason = cutText((error as ApiRefusal).detail, REASON_BYTES);
    }
  }
}

/** Whether the token's user can see the event. It fails where the token does not work. */
export async function canSee(api: ZabbixApi, eventid: string): Promise<boolean> {
  return (await api.call<unknown[]>('event.get', { output: ['eventid'], eventids: [eventid] })).length > 0;
}
