import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UserError } from '../util/errors.js';

/**
 * Writes a file for its owner alone, or for its group too where it was shared with just that. It keeps its owner, and a
 * new one takes its folder's: root sets the bridge up, but the service runs as another user.
 */
export function writePrivately(file: string, text: string): void {
  // By way of a new file, so that the text is never in one that others may read.
  const fresh = `${file}.new`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const old = statSync(file, { throwIfNoEntry: false });
    const { uid, gid } = old ?? statSync(dirname(file));
    const sharedWithGroup = old !== undefined && (old.mode & 0o044) === 0o040;
    rmSync(fresh, { force: true });
    const descriptor = openSync(fresh, 'wx', 0o600);
    if (process.getuid?.() === 0) fchownSync(descriptor, uid, gid);
    if (sharedWithGroup && fstatSync(descriptor).gid === gid) fchmodSync(descriptor, 0o640);
    writeFileSync(descriptor, text);
    closeSync(descriptor);
    renameSync(fresh, file);
  } catch (error) {
    throw new UserError(
      `Cannot write ${file}: ${messageOf(error)}. Run this as root, or name another file with --config.`,
    );
  }
}
