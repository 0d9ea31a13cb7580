import { once } from 'node:events';
import { connect, type AddressInfo, type Server, type Socket } from 'node:net';
import { expect } from 'chai';
import { Budget } from '../../server/protocol/budget.js';
import { createHttpServer } from '../../server/protocol/httpServer.js';
import { MAX_CONNECTIONS } from '../../server/protocol/limits.js';
import { createTcpServer } from '../../server/protocol/tcpServer.js';
import { attachWebSocket } from '../../server/protocol/webSocketServer.js';
import { NO_LOG } from '../../server/util/log.js';
import { frame, openWebSocket, sendRaw } from '../support/sockets.js';
import { waitFor } from '../support/wait.js';

describe('limits on connections', () => {
  const servers: Server[] = [];
  const sockets: Socket[] = [];
  const ignore = () => undefined;
  const transport = (idleMs?: number): any => ({
    router: { answer: async () => ({ response: 'success' }) },
    budget: new Budget(),
    log: NO_LOG,
    idleMs,
  });
  const start = async (server: Server) => {
    servers.push(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  };
  const open = async (port: number) => {
    const socket = connect(port, '127.0.0.1').on('error', ignore);
    sockets.push(socket);
    await once(socket, 'connect');
    return socket;
  };
  afterEach(() => {
    for (const socket of sockets.splice(0)) socket.destroy();
    for (const server of servers.splice(0)) server.close();
  });

  it('ends a TCP connection whose request does not come', async () => {
    expect((await sendRaw(await start(createTcpServer(transport(200))), '{"request":')).info).to.include(
      'No whole request',
    );
  });

  it('ends a silent HTTP connection and a silent WebSocket', async () => {
    const server = createHttpServer(transport(200), {});
    attachWebSocket(server, transport(200));
    const port = await start(server);
    await once((await open(port)).resume(), 'close');
    expect((await (await openWebSocket(`http://127.0.0.1:${port}`)).closed).reason).to.include('No valid request');
  });

  it('cuts off a subscriber that does not read, rather than keep its messages', async () => {
    let peer: any;
    const subscribing = {
      ...transport(),
      router: { answer: async (_: Buffer, client: object) => ((peer = client), {}) },
    };
    const server = createHttpServer(subscribing, {});
    attachWebSocket(server, subscribing);
    const client = await openWebSocket(`http://127.0.0.1:${await start(server)}`);
    await client.ask({});
    client.socket.pause();
    const message = { data: 'x'.repeat(100_000) };
    for (let sent = 0; sent < 1000 && peer.isOpen(); sent++) peer.send(message);
    expect(peer.isOpen()).to.equal(false);
    client.socket.terminate();
  });

  it('tells a client beyond the limit so, and serves again when there is room', async () => {
    const port = await start(createTcpServer(transport()));
    for (let count = 0; count < MAX_CONNECTIONS; count++) await open(port);
    expect((await sendRaw(port, '{}')).info).to.include(`limit of ${MAX_CONNECTIONS} connections`);
    for (const socket of sockets.splice(0)) socket.destroy();
    await waitFor('room', async () => (await sendRaw(port, '{}')).response === 'success');
  });

  it('bounds what unfinished requests hold together, and still serves small ones', async () => {
    const port = await start(createTcpServer(transport()));
    const unfinished = frame(Buffer.alloc(15 * 1024 * 1024)).subarray(0, -1);
    let replies = '';
    for (let count = 0; count < 5; count++)
      (await open(port)).on('data', (data) => (replies += data)).write(unfinished);
    await waitFor('a refusal', () => replies.includes('busy with other large requests'));
    expect((await sendRaw(port, '{}')).response).to.equal('success');
  });
});
