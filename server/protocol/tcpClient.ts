import { connect } from 'node:net';
import type { Address } from '../util/address.js';
import { encodeFrame, MessageReader } from './framing.js';

/** Sends one framed request and returns the reply. */
export function exchange(address: Address, payload: string, timeoutMs: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new MessageReader();
    const socket = connect(address.port, address.host, () => socket.write(encodeFrame(Buffer.from(payload))));
    socket.setTimeout(timeoutMs, () => socket.destroy(new Error(`no reply within ${timeoutMs / 1000}s`)));
    socket.on('error', reject);
    socket.on('close', () => reject(new Error('the connection closed without a reply')));
    socket.on('data', (chunk: Buffer) => {
      try {
        const reply = reader.push(chunk);
        if (!reply) return;
        resolve(reply.toString());
        socket.destroy();
      } catch (error) {
        socket.destroy(error as Error);
      }
    });
  });
}
