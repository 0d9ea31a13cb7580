import { digest } from '../util/digest.js';

const FINGERPRINT = 16;

/** A key as it is stored. */
export interface StoredKey {
  /** Of the whole key: exact look-ups use this. */
  readonly hash: string;
  /** What patterns see. A key that had to be cut ends in a fingerprint, so that it stays unlike any other. */
  readonly text: string;
}

export function keyHash(key: string): string {
  return digest('key', key);
}

export function storedKey(key: string, length: number): StoredKey | undefined {
  if (key === '') return undefined;
  const hash = keyHash(key);
  const characters = [...key];
  if (characters.length <= length) return { hash, text: key };
  return { hash, text: `${characters.slice(0, length - FINGERPRINT - 1).join('')}~${hash.slice(0, FINGERPRINT)}` };
}

/** Stands for a trigger's name on its host. It is stored as a key without a text, which no route can find. */
export function triggerKey(hostid: string, name: string): string {
  return digest('trigger', hostid, name);
}
