import type { Writable } from 'node:stream';
import winston from 'winston';
import { printable } from './text.js';

export type LogDetails = Readonly<Record<string, string | number | boolean | undefined>>;
export type Log = Record<'error' | 'warn' | 'info' | 'debug', (message: string, details?: LogDetails) => void>;

const ignore = (): void => undefined;
export const NO_LOG: Log = { error: ignore, warn: ignore, info: ignore, debug: ignore };

const readable = winston.format.printf(({ timestamp, level, message, ...details }) => {
  const pairs = Object.entries(details).filter(([, value]) => value !== undefined && value !== '');
  const tail = pairs.map(([name, value]) => ` ${name}=${String(value)}`).join('');
  return `${String(timestamp)} ${level.padEnd(5)} ${String(message)}${tail}`;
});

/** Where winston's formats leave the finished line. */
const LINE = Symbol.for('message');
const escaped = winston.format((info) => Object.assign(info, { [LINE]: printable(String(info[LINE])) }));

/** Readable on a terminal, JSON otherwise. */
export function createLog(level: string, stream: Writable & { isTTY?: boolean } = process.stderr): Log {
  const logger = winston.createLogger({
    level,
    format: winston.format.combine(
      winston.format.timestamp(),
      stream.isTTY ? readable : winston.format.json(),
      escaped(),
    ),
    transports: [new winston.transports.Stream({ stream })],
  });
  const at = (name: keyof Log): Log[keyof Log] => {
    return (message, details) => {
      if (!logger.isLevelEnabled(name)) return;
      // The lines of one batch of work go out in one write.
      stream.cork();
      process.nextTick(() => stream.uncork());
      logger.log({ ...details, level: name, message });
    };
  };
  return { error: at('error'), warn: at('warn'), info: at('info'), debug: at('debug') };
}
