import type { Command } from 'commander';
import { WebSocket } from 'ws';
import { ownUrl } from '../setup/mediaType.js';
import { messageOf, UserError } from '../util/errors.js';
import { printable } from '../util/text.js';
import { clientSettings, withClientOptions, type ClientOptions } from './client.js';
import { command, stopRequested } from './options.js';
import { formatClock } from './output.js';

interface Message {
  readonly response?: string;
  readonly info?: string;
  readonly data?: (Record<'eventid' | 'externalid' | 'change' | 'status' | 'assignee' | 'group', string> & {
    changedAt: number;
  })[];
}

export default function watchCommand(): Command {
  const watch = command('watch', 'watch --config config.yaml --json');
  return withClientOptions(watch, "the bridge's ws:// or wss:// address (default: listen.http)")
    .argument('[eventid...]', 'only these events')
    .action(stream);
}

async function stream(eventids: string[], options: ClientOptions): Promise<void> {
  const { sid, config } = clientSettings(options);
  const address = options.server ?? (config ? ownUrl(config) : '');
  const url = address.includes('://') ? address.replace(/^http/, 'ws') : `ws://${address}`;
  if (!/^wss?:/.test(url) || !URL.canParse(url)) throw new UserError('--server must be like ws://127.0.0.1:10180.');
  const socket = new WebSocket(url, { handshakeTimeout: 10_000 });
  const failed = new Promise<string>((resolve) => {
    socket.on('error', (error) => resolve(`No answer from the bridge at ${url}: ${messageOf(error)}. Is it running?`));
    socket.on('close', (_code, reason) => resolve(`The bridge closed the connection. ${reason.toString()}`));
    socket.on('open', () => {
      socket.send(
        JSON.stringify({ request: 'media.subscribe', sid, eventids: eventids.length > 0 ? eventids : undefined }),
      );
    });
    socket.on('message', (bytes: Buffer) => {
      const { response, info, data = [] } = JSON.parse(bytes.toString()) as Message;
      if (response === 'failed') resolve(`The bridge refused the subscription: ${info}`);
      if (response === 'success') console.error('Watching. Ctrl-C ends it.');
      for (const entry of data) {
        const { changedAt, eventid, externalid, change, status, assignee, group } = entry;
        const state = [status, assignee, group].filter(Boolean).join(', ');
        const line = `${formatClock(changedAt)} event ${eventid} ${externalid} ${change}: ${state}`;
        console.log(options.json ? JSON.stringify(entry) : printable(line));
      }
    });
  });
  const failure = await Promise.race([failed, stopRequested()]);
  socket.terminate();
  if (failure) throw new UserError(failure);
}
