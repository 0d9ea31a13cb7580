// The flood rule: beyond so many creates in a period, further problems join one storm incident.

import { formatDuration } from '../util/duration.js';
import type { TicketAttributes } from './delivery.js';
import type { FieldValues } from './incident.js';
import { keyHash } from './key.js';
import type { AttachRoute } from './route.js';

/** Creates are remembered for this long. */
export const LONGEST_FLOOD_MS = 7 * 86_400_000;

/** The rule, as it stands for one event. */
export interface Flood {
  readonly limit: number;
  readonly periodMs: number;
  /** Events with the same value count together. */
  readonly by: string;
  /** File and line. */
  readonly origin: string;
}

/** No event has such a key, since Zabbix stores no NUL. */
function keyText({ by }: Flood): string {
  return `\0flood ${by}`;
}

export function floodHash(flood: Flood): string {
  return keyHash(keyText(flood));
}

/** A storm incident has this key in place of its problems'. Without a text, it is found by no pattern. */
export function inStorm(ticket: TicketAttributes, hash: string): TicketAttributes {
  return { ...ticket, key: { hash, text: '' }, storm: true };
}

export function describeFlood({ limit, periodMs, by }: Flood): string {
  const incidents = limit === 1 ? 'incident' : 'incidents';
  return `${limit} new ${incidents} in ${formatDuration(periodMs)}${by && ` for ${by}`}`;
}

/** The way to the storm incident, for an event that is over the limit. */
export function stormRoute(flood: Flood): AttachRoute {
  return {
    ...{ type: 'attach', name: 'flood', origin: flood.origin },
    reason: `the limit of ${describeFlood(flood)} is reached`,
    qualifier: { type: 'toSourceKey', value: keyText(flood) },
    ...{ continueIfNotFound: false, importIfNotFound: false, createIfNotFound: true },
  };
}

/** Turns the fields that its first problem would get into those of a storm incident. */
export function stormFields(fields: FieldValues, flood: Flood): FieldValues {
  const { Summary, Notes } = fields;
  const paragraphs = [
    `Zabbix has reached its limit of ${describeFlood(flood)}. Further problems are added to this incident as work notes. ` +
      'An operator in Zabbix can give any of them an incident of its own.',
    'The first of them:',
    Summary?.value,
    Notes?.value,
  ];
  return {
    ...fields,
    Summary: { ...Summary, value: `Storm of Zabbix problems${flood.by && `: ${flood.by}`}` },
    Notes: { ...Notes, value: paragraphs.filter(Boolean).join('\n\n') },
  };
}
