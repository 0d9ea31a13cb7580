import type { Uses } from '../delivery/parts.js';
import { parseDuration } from '../util/duration.js';
import { messageOf, UserError } from '../util/errors.js';
import type { Log } from '../util/log.js';
import { within } from '../util/wait.js';
import { authenticate, type Caller } from '../zabbix/users.js';
import { parseRequest, type JsonObject } from './json.js';
import { MAX_ID_LENGTH, Refusal } from './limits.js';
import { checked } from './schemas.js';

/** A client that stays connected, and can be sent messages that it did not ask for one by one. */
export interface Peer {
  send(message: object): void;
  close(reason: string): void;
  isOpen(): boolean;
}

/** A request that fits its schema and comes from a known user. */
export interface Call<T = JsonObject> {
  readonly request: T;
  readonly user: Caller;
  /** By this time, on the scale of `performance.now()`, the handler answers with what it has. */
  readonly deadline: number;
  readonly peer?: Peer;
}

/** Returns the reply's keys beside `response`. */
export type Handler = (call: Call<never>) => Promise<object>;

export type Reply = { response: 'success' } | { response: 'failed'; info: string };

/** To a role's API rules these count as `event.acknowledge`, and all others as `event.get`. */
const WRITING = new Set(['media.acknowledge', 'media.retry']);

export function failure(error: unknown, log: Log): Reply {
  if (!(error instanceof Refusal)) log.error(`A request failed: ${messageOf(error)}`);
  const known = error instanceof Refusal || error instanceof UserError;
  return { response: 'failed', info: known ? error.message : "The bridge failed; see the bridge's log." };
}

/** The media protocol, whatever carries it. */
export class Router {
  constructor(
    private readonly parts: Uses<'config' | 'database' | 'log'>,
    private readonly handlers: Readonly<Record<string, Handler>>,
  ) {}

  /** Never fails: whatever goes wrong is the reply. */
  async answer(payload: Buffer, peer?: Peer): Promise<Reply> {
    const { log, config } = this.parts;
    let echo = {};
    try {
      const request = await parseRequest(payload);
      if (JSON.stringify(request.id ?? '').length > MAX_ID_LENGTH)
        throw new Refusal(`"id" is longer than ${MAX_ID_LENGTH} characters.`);
      if ('id' in request) echo = { id: request.id };
      const timeoutMs = parseDuration(config.protocol.timeout);
      const result = await within(timeoutMs, this.handle(request, timeoutMs, peer));
      if (!result) throw new Refusal(`The bridge's database did not answer within ${config.protocol.timeout}.`);
      return { response: 'success', ...echo, ...result };
    } catch (error) {
      return { ...failure(error, log), ...echo };
    }
  }

  private async handle(request: JsonObject, timeoutMs: number, peer?: Peer): Promise<object> {
    const { database } = this.parts;
    const deadline = performance.now() + timeoutMs - Math.min(2000, timeoutMs / 4);
    const name = typeof request.request === 'string' ? request.request : undefined;
    const handler = name !== undefined && Object.hasOwn(this.handlers, name) ? this.handlers[name] : undefined;
    if (!name || !handler) {
      const cause = name ? `Unknown request ${JSON.stringify(name.slice(0, 64))}.` : 'The request lacks "request".';
      throw new Refusal(`${cause} Known requests: ${Object.keys(this.handlers).join(', ')}.`);
    }
    const { sid } = checked<{ sid: string }>(name, request);
    const user = await authenticate(database, sid, WRITING.has(name) ? 'event.acknowledge' : 'event.get');
    if (typeof user === 'string') throw new Refusal(user);
    return handler({ request: request as never, user, deadline, peer });
  }
}
