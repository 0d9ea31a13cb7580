import { createSecureContext, rootCertificates } from 'node:tls';
import { type Dispatcher, Pool, ProxyAgent } from 'undici';
import { formatDuration } from '../util/duration.js';
import { codeOf, messageOf } from '../util/errors.js';
import { parseProxy } from './proxy.js';
import type { RemedyConnection, WriteGuard } from './remedy.js';

const MAX_REPLY_BYTES = 8 * 1024 * 1024;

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
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly text: string;
}

/** An exchange without a whole reply. `unsent` is certain: not one byte of the request has left. */
export class ExchangeError extends Error {
  constructor(
    message: string,
    readonly stage: 'unsent' | 'unanswered' | 'oversized',
    readonly code?: string,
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
  private readonly timeoutMs: number;

  constructor(
    private readonly target: URL,
    connection: RemedyConnection,
  ) {
    const { timeoutMs, verifyTls, ca } = connection;
    const proxy = parseProxy(connection.proxy);
    const connect = {
      timeout: timeoutMs,
      rejectUnauthorized: verifyTls,
      secureContext: ca ? createSecureContext({ ca: [...rootCertificates, ca] }) : undefined,
    };
    const timing = { keepAliveTimeout: IDLE_MS, keepAliveMaxTimeout: IDLE_MS, headersTimeout: 0, bodyTimeout: 0 };
    this.timeoutMs = timeoutMs;
    this.route = proxy ? `${target.origin} through the proxy ${proxy.origin}` : target.origin;

    if (proxy && target.protocol === 'https:') {
      this.dispatcher = new ProxyAgent({
        ...timing,
        uri: proxy.origin,
        token: proxy.authorization,
        requestTls: connect,
        proxyTls: connect,
        clientFactory: (origin, options) => new Pool(origin, { ...options, headersTimeout: timeoutMs }),
      });
      return;
    }
    this.dispatcher = new Pool(proxy?.origin ?? target.origin, { ...timing, connect });
    // Most proxies allow CONNECT to port 443 alone, so plain HTTP is forwarded.
    if (proxy) {
      this.forwarding = {
        host: target.host,
        ...(proxy.authorization && { 'proxy-authorization': proxy.authorization }),
      };
    }
  }

  /** Fails with an `ExchangeError`, or with what the request's guard throws. */
  exchange({ method, path, headers, body, guard }: HttpRequest): Promise<HttpReply> {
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
      const broke = (message: string, code?: string): void =>
        fail(new ExchangeError(message, sending ? 'unanswered' : 'unsent', code));
      const timer = setTimeout(() => broke(`timed out after ${formatDuration(this.timeoutMs)}`), this.timeoutMs);

      this.dispatcher.dispatch(
        {
          origin: this.target.origin,
          method,
          path: this.forwarding ? this.target.origin + path : path,
          headers: { 'user-agent': 'zabbix-remedy', 'accept-encoding': 'identity', ...this.forwarding, ...headers },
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
            else fail(new ExchangeError(`the reply is larger than ${MAX_REPLY_BYTES / 2 ** 20} MiB`, 'oversized'));
          },
          onResponseEnd() {
            clearTimeout(timer);
            resolve({ ...head, text: decode(Buffer.concat(chunks), String(head.headers['content-type'])) });
          },
          onResponseError(_controller, error) {
            broke(messageOf(error), codeOf(error));
          },
        },
      );
    });
  }

  /** Also ends the exchanges that are under way. */
  close(): Promise<void> {
    return this.dispatcher.destroy();
  }
}

function decode(body: Buffer, contentType: string): string {
  const charset =
    /charset="?([\w-]+)/i.exec(contentType)?.[1] ??
    /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(body.toString('latin1', 0, 100))?.[1];
  try {
    return new TextDecoder(charset).decode(body);
  } catch {
    return body.toString();
  }
}
