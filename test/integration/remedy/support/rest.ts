import type { Remedy } from '../../../../server/remedy/remedy.js';
import type { Harness } from './harness.js';
import { type Canned, type Gateway, startGateway } from './servers.js';

/** An adapter whose requests a test can see and answer. */
export async function throughGateway(harness: Harness): Promise<{ gateway: Gateway; remedy: Remedy }> {
  const gateway = await startGateway(harness);
  return { gateway, remedy: harness.connect({ url: gateway.origin }) };
}

export function restError(status: number, messageNumber: number, messageText = 'Fehlertext'): Canned {
  return { status, body: JSON.stringify([{ messageType: 'ERROR', messageText, messageNumber }]) };
}

/** The entries that were written, each as its method, its path below `entry/` and its values. */
export function writes({ seen }: Gateway): [request: string, values: Record<string, unknown>][] {
  return seen
    .filter(({ method, path }) => method !== 'GET' && path.includes('/entry/'))
    .map(({ method, path, body }) => [`${method} ${path.replace(/.*\/entry\/|\?.*/g, '')}`, JSON.parse(body).values]);
}

/** A value from the rules. */
export function configured(value: string): { value: string; origin: string } {
  return { value, origin: 'rules.yaml:3' };
}
