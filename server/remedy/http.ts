import { type Dispatcher, Pool, ProxyAgent } from 'undici';
import { formatDuration } from '../util/duration.js';
import { codeOf, messageOf } from '../util/errors.js';
import { MAX_REPLY_BYTES, type ReplyHeaders, textOf } from './body.js';
import { parseProxy } from './proxy.js';
import type { RemedyConnection, WriteGuard } from './remedy.js';
import { type Breakage, breakageOf, secureContextOf } from './tls.js';

/**
 * A write on a connection that the server is just closing has an unknown outcome, and servers do not keep to the idle
 * time that they announce. So we are the first to hang up.
 */
const IDLE_MS = 1000;

export interface HttpRequest {
  readonly method: 'GET' | 'POST' | 'PUT';
  /** With the query. */
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly guard?: WriteGuard;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: ReplyHeaders;
  readonly text: string;
}

/** An exchange without a whole reply. `unsent` is certain: not one byte of the request has left. */
export class ExchangeError extends Error {
  constructor(
    message: string,
    readonly stage: 'unsent' | 'unanswered' | 'oversized',
    readonly advice?: string,
  ) {
    super(message);
  }
}

/** HTTP to one origin. It follows no redirect and repeats no request. */
export class HttpTransport {
  /** The origin and the proxy, for messages. */
  readonly route: string;
  private readonly dispatcher: Dispatcher;
  private readonly forwarding?: Record<string, string>;
  private readonly headers: Record<string, string>;
  private answered = false;

  constructor(
    private readonly target: URL,
    private readonly connection: RemedyConnection,
  ) {
    const { timeoutMs, verifyTls, ca } = connection;
    const proxy = parseProxy(connection.proxy);
    const tls = { timeout: timeoutMs, rejectUnauthorized: verifyTls };
    const toRemedy = { ...tls, secureContext: secureContextOf(connection) };
    // The client certificate is for Remedy alone.
    const toProxy = { ...tls, secureContext: secureContextOf({ ca }) };
    const timing = { keepAliveTimeout: IDLE_MS, keepAliveMaxTimeout: IDLE_MS, headersTimeout: 0, bodyTimeout: 0 };
    const own = Object.entries(connection.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);
    this.headers = { 'user-agent': 'zabbix-remedy', 'accept-encoding': 'identity', ...Object.fromEntries(own) };
    this.route = proxy ? `${target.origin} through the proxy ${proxy.origin}` : target.origin;

    if (proxy && target.protocol === 'https:') {
      this.dispatcher = new ProxyAgent({
        ...timing,
        uri: proxy.origin,
        token: proxy.authorization,
        requestTls: toRemedy,
        proxyTls: toProxy,
        clientFactory: (origin, options) => new Pool(origin, { ...options, headersTimeout: timeoutMs }),
      });
      return;
    }
    this.dispatcher = new Pool(proxy?.origin ?? target.origin, { ...timing, connect: proxy ? toProxy : toRemedy });
    // Most proxies allow CONNECT to port 443 alone, so plain HTTP is forwarded.
    if (proxy) {
      this.forwarding = {
        host: target.host,
        ...(proxy.authorization && { 'proxy-authorization': proxy.authorization }),
      };
    }
  }

  /** Fails with an `ExchangeError`, or with what the request's guard throws. */
  async exchange(request: HttpRequest): Promise<HttpReply> {
    const outcome = await this.send(request).catch((error: Error) => error);
    this.connection.observe?.(request, outcome);
    if (outcome instanceof Error) throw outcome;
    this.answered = true;
    return outcome;
  }

  /** Also ends the exchanges that are under way. */
  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  private send({ method, path, headers, body, guard }: HttpRequest): Promise<HttpReply> {
    const { timeoutMs } = this.connection;
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      let head: Omit<HttpReply, 'text'> = { status: 0, headers: {} };
      let sending: Dispatcher.DispatchController | undefined;
      let failure: Error | undefined;

      const fail = (error: Error): void => {
        if (failure) return;
        failure = error;
        clearTimeout(timer);
        reject(error);
        sending?.abort(error);
      };
      const broke = ({ cause, advice, unread }: Breakage): void =>
        fail(new ExchangeError(cause, sending && !unread ? 'unanswered' : 'unsent', advice));
      const timer = setTimeout(() => broke({ cause: `timed out after ${formatDuration(timeoutMs)}` }), timeoutMs);

      this.dispatcher.dispatch(
        {
          origin: this.target.origin,
          method,
          path: this.forwarding ? this.target.origin + path : path,
          headers: { ...this.headers, ...this.forwarding, ...headers },
          body,
        },
        {
          // Runs once the connection stands, in the same tick as the first byte is written.
          onRequestStart(controller) {
            try {
              if (!failure) guard?.();
            } catch (error) {
              fail(error as Error);
            }
            if (failure) throw failure;
            sending = controller;
          },
          onResponseStart(_controller, status, replyHeaders) {
            head = { status, headers: replyHeaders };
          },
          onResponseData(_controller, chunk) {
            size += chunk.length;
            if (size <= MAX_REPLY_BYTES) chunks.push(chunk);
            else fail(tooLarge());
          },
          onResponseEnd() {
            clearTimeout(timer);
            try {
              resolve({ ...head, text: textOf(Buffer.concat(chunks), head.headers) });
            } catch (error) {
              reject(unreadable(error));
            }
          },
          onResponseError: (_controller, error) =>
            broke(breakageOf(error, this.target, this.connection, this.answered)),
        },
      );
    });
  }
}

function tooLarge(): ExchangeError {
  return new ExchangeError(`the reply is larger than ${MAX_REPLY_BYTES / 2 ** 20} MiB`, 'oversized');
}

function unreadable(error: unknown): ExchangeError {
  if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return tooLarge();
  return new ExchangeError(`the reply is compressed, and cannot be unpacked: ${messageOf(error)}`, 'unanswered');
}
