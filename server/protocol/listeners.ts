import { once } from 'node:events';
import type { Server } from 'node:net';
import type { Config } from '../config/config.js';
import { readTextFile } from '../config/textFile.js';
import { parseAddress } from '../util/address.js';
import { codeOf, messageOf, UserError } from '../util/errors.js';
import { within } from '../util/wait.js';
import { createHttpServer, type HttpRoutes } from './httpServer.js';
import { createTcpServer, type Transport } from './tcpServer.js';
import { attachWebSocket } from './webSocketServer.js';

export interface Listeners {
  /** Takes no more connections at once, and ends the open ones when `drained` has. */
  close(drained?: Promise<void>): Promise<void>;
}

export async function listen(settings: Config['listen'], transport: Transport, routes: HttpRoutes): Promise<Listeners> {
  const tls = settings.tls && { cert: readTextFile(settings.tls.cert), key: readTextFile(settings.tls.key) };
  const tcp = createTcpServer(transport);
  const http = createHttpServer(transport, routes, tls);
  const sockets = attachWebSocket(http, transport);
  const close: Listeners['close'] = async (drained) => {
    const closed = Promise.all([tcp, http].map((server) => new Promise((resolve) => server.close(resolve))));
    await drained;
    for (const socket of sockets.clients) socket.close(1001, 'The bridge is stopping.');
    await within(1000, closed);
    http.closeAllConnections();
    for (const socket of sockets.clients) socket.terminate();
  };
  try {
    await bind(tcp, 'listen.media', settings.media);
    await bind(http, 'listen.http', settings.http);
  } catch (error) {
    await close();
    throw error;
  }
  for (const server of [tcp, http]) server.on('error', (error: Error) => transport.log.error(error.message));
  return { close };
}

async function bind(server: Server, key: string, address: string): Promise<void> {
  try {
    await once(server.listen(parseAddress(address)), 'listening');
  } catch (error) {
    const cause =
      codeOf(error) === 'EADDRINUSE'
        ? 'the port is in use. If a bridge is running already, no second one is needed: zabbix-remedy check shows ' +
          `that. If it is another program's, change ${key} and run: zabbix-remedy install`
        : `${messageOf(error)}. Change ${key}.`;
    throw new UserError(`Cannot listen on ${address}: ${cause}`);
  }
}
