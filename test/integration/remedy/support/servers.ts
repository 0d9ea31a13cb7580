import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  request as httpRequest,
  type Server,
  type ServerResponse,
} from 'node:http';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import type { Harness } from './harness.js';

export interface Canned {
  readonly status?: number;
  readonly headers?: Record<string, string>;
  readonly body?: string | Buffer;
}

export interface Seen {
  readonly method: string;
  readonly path: string;
  readonly action?: string;
  readonly authorization?: string;
  readonly body: string;
}

/** A mid tier that passes requests on to the simulator, except those that `answer` takes. */
export interface Gateway {
  readonly origin: string;
  readonly url: string;
  readonly seen: Seen[];
  answer?: (request: Seen) => Canned | undefined;
}

export async function startGateway(harness: Harness): Promise<Gateway> {
  const server = createServer(async (request, response) => {
    const { soapaction, authorization } = request.headers;
    const seen = {
      method: request.method!,
      path: request.url!,
      action: soapaction?.toString(),
      authorization,
      body: await text(request),
    };
    gateway.seen.push(seen);
    const canned = gateway.answer?.(seen);
    if (canned) response.writeHead(canned.status ?? 200, canned.headers).end(canned.body);
    else forward(harness.simulator.origin + seen.path, request, seen.body, response);
  });
  const origin = `http://${await listen(harness, server)}`;
  const gateway: Gateway = { origin, url: `${origin}/arsys/services/ARService?server=ars`, seen: [] };
  return gateway;
}

/** A proxy that leads to the simulator alone. `seen` holds each request's method and target. */
export async function startProxy(harness: Harness, login?: string): Promise<{ address: string; seen: string[] }> {
  const seen: string[] = [];
  const target = new URL(harness.simulator.origin);
  const admits = ({ method, url, headers }: IncomingMessage) => {
    seen.push(`${method} ${url}`);
    return !login || headers['proxy-authorization'] === `Basic ${Buffer.from(login).toString('base64')}`;
  };
  const server = createServer(async (request, response) => {
    if (!admits(request)) return void response.writeHead(407).end(`Refused ${request.headers['proxy-authorization']}`);
    const { pathname, search } = new URL(request.url!);
    forward(target.origin + pathname + search, request, await text(request), response);
  });
  server.on('connect', (request, client) => {
    if (!admits(request)) return void client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    const upstream = connect(Number(target.port), target.hostname, () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
    upstream.on('error', () => client.destroy());
    client.on('close', () => upstream.destroy());
    client.pipe(upstream).pipe(client);
  });
  return { address: await listen(harness, server), seen };
}

export function soapReply(content: string): string {
  return `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${content}</e:Body></e:Envelope>`;
}

export function soapFault(faultstring: string): Canned {
  return { status: 500, body: soapReply(`<e:Fault><faultstring>${faultstring}</faultstring></e:Fault>`) };
}

function forward(url: string, { method, headers }: IncomingMessage, body: string, response: ServerResponse): void {
  httpRequest(url, { method, headers, agent: false }, (reply) =>
    reply.pipe(response.writeHead(reply.statusCode!, reply.headers)),
  )
    .on('error', () => response.writeHead(502).end())
    .end(body);
}

async function listen(harness: Harness, server: Server): Promise<string> {
  const sockets: Socket[] = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => socket.destroy())));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  harness.afterwards(() => {
    for (const socket of sockets) socket.destroy();
    return once(server.close(), 'close');
  });
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}
