import { UserError } from './errors.js';

const UNITS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;

/** Milliseconds from a text such as `500ms`, `20s`, `10m`, `2h` or `7d`. A bare number is seconds, as in Zabbix. */
export function parseDuration(duration: string | number): number {
  const match = /^(\d+(?:\.\d+)?)\s*(ms|s|m|h|d)?$/.exec(String(duration).trim());
  if (!match) throw new UserError(`"${duration}" is not a duration. Write it like 500ms, 20s, 10m, 2h or 7d.`);
  return Math.round(Number(match[1]) * UNITS[(match[2] ?? 's') as keyof typeof UNITS]);
}

/** A rounded duration for messages, in the largest unit that fits. */
export function formatDuration(ms: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, length]) => ms >= length) ?? ['ms', 1];
  return `${Math.round((ms / size) * 10) / 10}${unit}`;
}
