// Where a list goes on. That can be at an incident which the user may not see, so the place is sealed.
import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import type { Position } from '../../store/incidentList.js';
import { Refusal } from '../limits.js';

const CIPHER = 'aes-256-gcm';
const [NONCE_BYTES, TAG_BYTES] = [12, 16];
/** Hides the length of any usual number. */
const PADDED_LENGTH = 64;

/** Every bridge has the `secret`, so any can go on. */
export function writeCursor({ createdAt, number }: Position, secret: string): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, keyOf(secret), nonce);
  const sealed = [cipher.update(`${createdAt} ${number}`.padEnd(PADDED_LENGTH, '\0')), cipher.final()];
  return Buffer.concat([nonce, cipher.getAuthTag(), ...sealed]).toString('base64url');
}

/** The first release gave the place as it is, and that is still taken. */
export function readCursor(cursor: string, secret: string): Position {
  const [, createdAt, number] = /^(\d{1,15}) ([ -~]+)\0*$/.exec(unseal(cursor, secret) ?? cursor) ?? [];
  if (!number) throw new Refusal('"after" must be the "next" of an earlier reply.');
  return { createdAt: Number(createdAt), number };
}

function unseal(cursor: string, secret: string): string | undefined {
  const bytes = Buffer.from(cursor, 'base64url');
  try {
    const decipher = createDecipheriv(CIPHER, keyOf(secret), bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

function keyOf(secret: string): Buffer {
  return createHash('sha256').update(`cursor ${secret}`).digest();
}
