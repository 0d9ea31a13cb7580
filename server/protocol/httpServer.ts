import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { sameSecret } from '../util/digest.js';
import { messageOf, UserError } from '../util/errors.js';
import type { Account } from './budget.js';
import { IDLE_MS, MAX_CONNECTIONS, MAX_REQUEST_BYTES, Refusal, tooLarge } from './limits.js';
import { failure } from './router.js';
import type { Transport } from './tcpServer.js';

export interface HttpRoute {
  /** The bearer tokens that it takes, where it needs one. */
  readonly tokens?: readonly string[];
  /** An object is sent as JSON, and counts as a success unless it says otherwise. */
  answer(body: Buffer, query: URLSearchParams): Promise<object | string> | object | string;
}

/** By method and path, such as `GET /healthz`. */
export type HttpRoutes = Readonly<Record<string, HttpRoute>>;

class HttpRefusal extends Refusal {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function createHttpServer(
  transport: Transport,
  routes: HttpRoutes,
  tls?: { cert: string; key: string },
): Server {
  const { idleMs = IDLE_MS } = transport;
  const options = { headersTimeout: idleMs, requestTimeout: idleMs, connectionsCheckingInterval: idleMs / 10 };
  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    void serve(transport, routes, request, response);
  };
  let server: Server;
  try {
    server = tls
      ? createTlsServer({ ...options, ...tls, handshakeTimeout: idleMs }, listener)
      : createServer(options, listener);
  } catch (error) {
    throw new UserError(`listen.tls does not name a certificate and its key in PEM: ${messageOf(error)}`);
  }
  server.maxConnections = MAX_CONNECTIONS;
  // Node's own time-outs start with the first byte, so a client that sends nothing needs this one.
  server.timeout = idleMs;
  return server;
}

async function serve(
  { budget, log }: Transport,
  routes: HttpRoutes,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const account = budget.account();
  const send = (status: number, body: object | string): void => {
    const type = typeof body === 'string' ? 'text/plain; version=0.0.4' : 'application/json';
    response.writeHead(status, { 'content-type': `${type}; charset=utf-8`, 'x-content-type-options': 'nosniff' });
    response.end(typeof body === 'string' ? body : JSON.stringify({ response: 'success', ...body }));
  };
  try {
    const [path = '', query] = (request.url ?? '').split(/\?(.*)/);
    const route = routes[`${request.method === 'HEAD' ? 'GET' : request.method} ${path}`];
    if (!route) throw new HttpRefusal(404, `There is no such route. Routes: ${Object.keys(routes).join(', ')}.`);
    const given = /^Bearer +(.*)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
    if (route.tokens && !route.tokens.some((token) => sameSecret(given, token))) {
      log.warn('Refused a request with a wrong token', { route: path, from: request.socket.remoteAddress });
      throw new HttpRefusal(
        401,
        "The bridge refused the token. It must be the one under listen in the bridge's configuration.",
      );
    }
    const body = await readBody(request, account);
    request.socket.setTimeout(0);
    send(200, await route.answer(body, new URLSearchParams(query)));
  } catch (error) {
    send(error instanceof HttpRefusal ? error.status : error instanceof Refusal ? 400 : 503, failure(error, log));
  } finally {
    account.clear();
  }
}

// What is left of a refused body is thrown away as it comes, so that the client gets to read the refusal.
function readBody(request: IncomingMessage, account: Account): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const oversize = (): Error => new HttpRefusal(413, tooLarge().message);
    if (Number(request.headers['content-length']) > MAX_REQUEST_BYTES) return reject(oversize());
    const chunks: Buffer[] = [];
    let length = 0;
    const take = (chunk: Buffer): void => {
      try {
        if ((length += chunk.length) > MAX_REQUEST_BYTES) throw oversize();
        // A chunk costs more than its bytes.
        account.add(chunk.length + 256);
        chunks.push(chunk);
      } catch (error) {
        request.off('data', take).resume();
        chunks.length = 0;
        reject(error instanceof HttpRefusal ? error : new HttpRefusal(503, messageOf(error)));
      }
    };
    request.on('data', take);
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new Refusal('The connection ended before the request was whole.')));
  });
}
