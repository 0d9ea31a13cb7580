import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export interface Relayed {
  url: string;
  body: string;
  headers: Record<string, any>;
}

/** A server that notes each request and passes it on to `target`. `intercept` can answer instead, or lose the reply. */
export async function startRelay(target: string) {
  const relay = {
    origin: '',
    seen: [] as Relayed[],
    intercept: undefined as
      ((request: Relayed) => { status: number; body?: string } | 'loseReply' | undefined) | undefined,
    stop: () => server.close().closeAllConnections(),
  };
  const server = createServer(async (incoming, response) => {
    const { method, headers } = incoming;
    const entry = { url: incoming.url!, headers, body: await text(incoming) };
    relay.seen.push(entry);
    const instead = relay.intercept?.(entry);
    if (typeof instead === 'object') return void response.writeHead(instead.status).end(instead.body);
    const { pathname, search } = new URL(entry.url, target);
    request(target + pathname + search, { method, headers }, (reply) => {
      if (instead) reply.resume().on('end', () => response.destroy());
      else reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
    })
      .on('error', () => response.destroy())
      .end(entry.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return relay;
}
