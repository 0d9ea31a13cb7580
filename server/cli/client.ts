// What the commands that speak the media protocol share.
import { Option, type Command } from 'commander';
import { loadConfig, type Config } from '../config/config.js';
import type { IncidentEntry } from '../protocol/handlers/entries.js';
import { exchange } from '../protocol/tcpClient.js';
import { formatAddress, parseAddress, reachable } from '../util/address.js';
import { parseDuration } from '../util/duration.js';
import { messageOf, UserError } from '../util/errors.js';
import { configOption, jsonOption } from './options.js';
import { formatClock, printJson, printTable } from './output.js';

export interface ClientOptions {
  readonly config: string;
  readonly server?: string;
  readonly sid?: string;
  readonly json?: boolean;
}

interface Answer {
  readonly response: string;
  readonly info?: string;
  readonly data: (IncidentEntry & { eventid: string; action?: string })[];
}

export function withClientOptions(command: Command, server: string): Command {
  return command
    .addOption(configOption())
    .option('--server <address>', server)
    .addOption(new Option('--sid <sid>', 'a Zabbix session ID or API token (default: zabbix.token)').env('ZABBIX_SID'))
    .addOption(jsonOption());
}

/** The configuration is only read where the flags leave something open. */
export function clientSettings(options: ClientOptions): { sid: string; config?: Config } {
  const config = options.server && options.sid ? undefined : loadConfig(options.config);
  const sid = options.sid ?? config?.zabbix.token;
  if (!sid) throw new UserError('Give a Zabbix session ID or API token in ZABBIX_SID, with --sid, or as zabbix.token.');
  return { sid, config };
}

/** Sends a request and prints its entries. The exit code is 1 if any of them failed. */
export async function requestAndPrint(options: ClientOptions, request: object): Promise<void> {
  const { sid, config } = clientSettings(options);
  const address = reachable(parseAddress(options.server ?? config?.listen.media ?? ''));
  const timeoutMs = parseDuration(config?.protocol.timeout ?? '25s') + 5000;
  let answer: Answer;
  try {
    answer = JSON.parse(await exchange(address, JSON.stringify({ ...request, sid }), timeoutMs)) as Answer;
  } catch (error) {
    throw new UserError(`No answer from the bridge at ${formatAddress(address)}: ${messageOf(error)}. Is it running?`);
  }
  if (options.json) printJson(answer);
  if (answer.response !== 'success') throw new UserError(`The bridge refused the request: ${answer.info}`);
  if (answer.data.some(({ error }) => error)) process.exitCode = 1;
  if (options.json) return;
  printTable(
    ['EVENT', 'INCIDENT', 'STATUS', 'ASSIGNEE', 'CREATED', 'RESULT'],
    answer.data.map(({ eventid, externalid, status, assignee, clock, error, action }) => {
      return [eventid, externalid, status, assignee, formatClock(clock), error ?? action ?? ''];
    }),
  );
}
