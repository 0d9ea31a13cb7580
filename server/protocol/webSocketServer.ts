import type { Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer, type WebSocket } from 'ws';
import { messageOf } from '../util/errors.js';
import { IDLE_MS, MAX_CONNECTIONS, MAX_REQUEST_BYTES } from './limits.js';
import type { Peer } from './router.js';
import type { Transport } from './tcpServer.js';

/** They share the listener with the webhook, which must always find room. */
const MAX_SOCKETS = MAX_CONNECTIONS / 2;
const MAX_OPEN_REQUESTS = 32;
/** A client that has left this much unread is cut off. */
const MAX_UNSENT_BYTES = 2 * 1024 * 1024;
const POLICY = 1008;
const TRY_LATER = 1013;

/** The media protocol over WebSocket, on any path of the HTTP listener: each message is a request. */
export function attachWebSocket(server: Server, transport: Transport): WebSocketServer {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_REQUEST_BYTES });
  server.on('upgrade', (request, stream, head) => {
    sockets.handleUpgrade(request, stream, head, (socket) => {
      socket.on('error', (error) => transport.log.debug(`A WebSocket failed: ${error.message}`));
      if (sockets.clients.size <= MAX_SOCKETS) serve(socket, stream, transport);
      else dismiss(socket, TRY_LATER, `The bridge has reached its limit of ${MAX_SOCKETS} WebSockets.`);
    });
  });
  return sockets;
}

function dismiss(socket: WebSocket, code: number, reason: string): void {
  socket.close(code, reason);
  socket.pause();
  setTimeout(() => socket.terminate(), 1000).unref();
}

function serve(socket: WebSocket, stream: Duplex, { router, budget, idleMs = IDLE_MS }: Transport): void {
  const incoming = budget.account();
  const state = { open: 0, served: false, alive: true };
  const send = (message: object): void => {
    if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate();
    else socket.send(JSON.stringify(message));
  };

  const peer: Peer = {
    send,
    close: (reason) => socket.close(POLICY, reason),
    isOpen: () => socket.readyState === socket.OPEN,
  };

  // A client that has shown a session may stay for as long as it answers pings.
  const watchdog = setInterval(() => {
    if (!state.served && state.open === 0)
      return dismiss(socket, POLICY, `No valid request came within ${idleMs / 1000}s.`);
    if (!state.alive && state.open === 0) return socket.terminate();
    state.alive = false;
    socket.ping();
  }, idleMs);
  socket.on('pong', () => (state.alive = true));

  stream.prependListener('data', (chunk: Buffer) => {
    try {
      incoming.add(chunk.length);
    } catch (error) {
      dismiss(socket, TRY_LATER, messageOf(error));
    }
  });
  socket.on('message', (data: Buffer) => {
    incoming.clear();
    const held = budget.account();
    try {
      held.add(data.length);
    } catch (error) {
      held.clear();
      return dismiss(socket, TRY_LATER, messageOf(error));
    }
    if (++state.open >= MAX_OPEN_REQUESTS) socket.pause();
    void router.answer(data, peer).then((reply) => {
      held.clear();
      state.served ||= reply.response === 'success';
      if (--state.open < MAX_OPEN_REQUESTS && peer.isOpen()) socket.resume();
      send(reply);
    });
  });
  socket.on('close', () => {
    clearInterval(watchdog);
    incoming.clear();
  });
}
