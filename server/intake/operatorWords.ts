// `delivery.operatorWords: ticked`: an operator's words reach Remedy by their own request alone. Nothing has to be noted
// when they leave the box unticked, so this holds whether or not a bridge was running.

import type { NewDelivery } from '../core/delivery.js';
import { nameOf } from '../core/event.js';
import type { Uses } from '../delivery/parts.js';
import { deedsOf, type Acknowledgement } from '../zabbix/updates.js';

const ONLY_WORDS = "The update is only a message, and that goes to Remedy by the operator's request alone";

/** The delivery of an update, with all that the operator wrote left out if the setting says so. */
export function asAllowed(
  { config }: Uses<'config'>,
  delivery: NewDelivery,
  update: Acknowledgement | undefined,
): NewDelivery {
  if (delivery.kind !== 'update' || config.delivery.operatorWords === 'always') return delivery;
  // The alert's own text can hold those words anywhere, and in any form.
  const deeds = update ? deedsOf(update) : '';
  const text = {
    subject: `Updated: ${nameOf(delivery.variables)}`,
    message: `${deeds}\nZabbix event: ${delivery.eventid}`,
  };
  return {
    ...delivery,
    variables: { ...delivery.variables, ...text, 'update.message': '' },
    needless: deeds ? undefined : ONLY_WORDS,
  };
}

/** A request's message. Under that setting it also tells what its update did, since that update's alert may add no note. */
export function withDeeds({ config }: Uses<'config'>, message: string, update: Acknowledgement | undefined): string {
  const deeds = update && config.delivery.operatorWords === 'ticked' ? deedsOf(update) : '';
  return [message, deeds].filter(Boolean).join('\n');
}
