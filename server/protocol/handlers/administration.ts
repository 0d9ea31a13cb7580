import type { Dispatcher } from '../../delivery/dispatcher.js';
import type { Uses } from '../../delivery/parts.js';
import { countDeliveries, listDeliveries, retryDeliveries } from '../../store/queueAdmin.js';
import type { User } from '../../zabbix/users.js';
import { Refusal } from '../limits.js';
import type { Call } from '../router.js';
import { checkedId } from '../schemas.js';
import { link } from './link.js';

const SHOWN_DELIVERIES = 50;

function requireSuperAdmin(user: User): void {
  if (!user.superAdmin) throw new Refusal('This request is for super admins.');
}

export async function status(parts: Uses<'database' | 'remedy'>, call: Call): Promise<object> {
  const { database } = parts;
  requireSuperAdmin(call.user);
  return {
    ...(await link(parts, call)),
    pending: await countDeliveries(database, 'pending'),
    failed: await countDeliveries(database, 'failed'),
    deliveries: [
      ...(await listDeliveries(database, 'failed', SHOWN_DELIVERIES)),
      ...(await listDeliveries(database, 'pending', SHOWN_DELIVERIES)),
    ],
  };
}

export async function retry(
  { database, log }: Uses<'database' | 'log'>,
  dispatcher: Dispatcher,
  call: Call<{ deliveryids: unknown[] }>,
): Promise<object> {
  requireSuperAdmin(call.user);
  const deliveryids = call.request.deliveryids.map(checkedId);
  const retried = await database.exclusive((tx) => retryDeliveries(tx, deliveryids));
  log.info('Retrying deliveries on request', { deliveries: retried.join(), user: call.user.username });
  dispatcher.wake();
  return { retried };
}
