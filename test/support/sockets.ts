import { once } from 'node:events';
import { connect } from 'node:net';
import { deflateSync } from 'node:zlib';
import { WebSocket, type ClientOptions } from 'ws';
import { waitFor } from './wait.js';

/** A frame in any of Zabbix's forms, written independently of the bridge's code. */
export function frame(payload: Buffer | string, { zlib = false, large = false } = {}) {
  const plain = Buffer.from(payload);
  const data = zlib ? deflateSync(plain) : plain;
  const lengths = [data.length, zlib ? plain.length : 0].map((length) => {
    const bytes = Buffer.alloc(large ? 8 : 4);
    bytes.writeUInt32LE(length);
    return bytes;
  });
  return Buffer.concat([Buffer.from('ZBXD'), Buffer.of(1 | (zlib ? 2 : 0) | (large ? 4 : 0)), ...lengths, data]);
}

/** Sends bytes as they are, and returns all that comes back. */
export async function sendRaw(port: number, bytes: Buffer | string, { halfClose = false } = {}) {
  const socket = connect(port, '127.0.0.1');
  if (halfClose) socket.end(bytes);
  else socket.write(bytes);
  const raw = Buffer.concat(await socket.toArray());
  const framed = raw.subarray(0, 5).equals(Buffer.from('ZBXD\x01'));
  return { framed, ...JSON.parse(raw.subarray(framed ? 13 : 0).toString()) };
}

export async function openWebSocket(httpUrl: string, options?: ClientOptions) {
  const socket = new WebSocket(httpUrl.replace(/^http/, 'ws'), options);
  const messages: any[] = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  const closed = new Promise<{ code: number; reason: string }>((resolve) => {
    socket.on('close', (code, reason) => resolve({ code, reason: String(reason) }));
  });
  await once(socket, 'open');
  socket.on('error', () => undefined);
  const next = () => waitFor('a message', () => messages.shift());
  const ask = (request: object | string) => {
    socket.send(typeof request === 'string' ? request : JSON.stringify(request));
    return next();
  };
  return { socket, messages, closed, next, ask };
}
