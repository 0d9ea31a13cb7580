import { createHash, timingSafeEqual } from 'node:crypto';

/** 32 hexadecimal digits that stand for `parts`. */
export function digest(...parts: readonly string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);
}

/** Compares in a time that says nothing about the secret. */
export function sameSecret(given: string, secret: string): boolean {
  return timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(secret)));
}
