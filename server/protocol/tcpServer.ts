import { createServer, type Server, type Socket } from 'node:net';
import type { Log } from '../util/log.js';
import type { Budget } from './budget.js';
import { encodeFrame, MessageReader } from './framing.js';
import { IDLE_MS, MAX_CONNECTIONS, Refusal } from './limits.js';
import { failure, type Reply, type Router } from './router.js';

export interface Transport {
  readonly router: Router;
  readonly budget: Budget;
  readonly log: Log;
  readonly idleMs?: number;
}

/** The media protocol over TCP: one request and one reply for each connection. */
export function createTcpServer(transport: Transport): Server {
  let open = 0;
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    const admitted = ++open <= MAX_CONNECTIONS;
    socket.once('close', () => open--);
    serve(socket, transport, admitted);
  });
  // Beyond the limit a client is told so. Far beyond it, the connection is just closed.
  server.maxConnections = MAX_CONNECTIONS + 64;
  return server;
}

function serve(socket: Socket, { router, budget, log, idleMs = IDLE_MS }: Transport, admitted: boolean): void {
  let reader: MessageReader | undefined = new MessageReader();
  const account = budget.account();
  // One limit for the whole request, which a client that sends a byte now and then cannot stretch.
  let timer = setTimeout(() => refuse(new Refusal(`No whole request came within ${idleMs / 1000}s.`)), idleMs);

  function finish(reply: Promise<Reply> | Reply): void {
    const framed = reader?.framed;
    reader = undefined;
    clearTimeout(timer);
    void Promise.resolve(reply).then((answer) => {
      account.clear();
      if (socket.destroyed) return;
      const text = JSON.stringify(answer);
      // The socket is read on until the client closes it: closing with unread data would reset it and lose the reply.
      socket.end(framed ? encodeFrame(Buffer.from(text)) : `${text}\n`);
      timer = setTimeout(() => socket.destroy(), Math.min(idleMs, 5000));
    });
  }

  function refuse(error: unknown): void {
    if (reader) finish(failure(error, log));
  }

  socket.on('data', (chunk: Buffer) => {
    if (!reader) return;
    try {
      const payload = reader.push(chunk);
      if (!admitted) throw new Refusal(`The bridge has reached its limit of ${MAX_CONNECTIONS} connections.`);
      // A compressed request counts with the size that it has now.
      account.add(Math.max(chunk.length, reader.inflated ? (payload?.length ?? 0) : 0));
      if (payload) finish(router.answer(payload));
    } catch (error) {
      refuse(error);
    }
  });
  socket.on('end', () =>
    refuse(new Refusal('The connection ended before the request was whole: its JSON or its frame is cut short.')),
  );
  socket.on('error', () => socket.destroy());
  socket.on('close', () => {
    clearTimeout(timer);
    if (reader) account.clear();
  });
}
