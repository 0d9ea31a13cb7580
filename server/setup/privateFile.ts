import {
  closeSync,
  copyFileSync,
  existsSync,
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

const GROUP_READS = 0o040;
const ALL_READ = 0o004;

/** Writes a file that holds secrets. Root sets the bridge up, but the service runs as another user, who must read it. */
export function writePrivately(file: string, text: string): void {
  // By way of a new file, so that the text is never in one that others may read.
  const fresh = `${file}.new`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const { uid, gid, sharedWithGroup } = ownershipFor(file);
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

/** A file keeps its owner. A new one goes by its folder, and so does one of root's that the service read as anybody could. */
function ownershipFor(file: string): { uid: number; gid: number; sharedWithGroup: boolean } {
  const old = statSync(file, { throwIfNoEntry: false });
  const isKept = old !== undefined && !(old.uid === 0 && old.mode & ALL_READ);
  const { uid, gid, mode } = isKept ? old : statSync(dirname(file));
  const groupAloneReads = (mode & (GROUP_READS | ALL_READ)) === GROUP_READS;
  return { uid, gid, sharedWithGroup: groupAloneReads && (isKept || uid === 0) };
}

/** For a file without secrets that somebody may have edited. It stays whose it is, and its old text is kept beside it. */
export function writeKeepingOld(file: string, text: string): void {
  if (!existsSync(file)) return writePrivately(file, text);
  try {
    copyFileSync(file, `${file}.old`);
    writeFileSync(file, text);
  } catch (error) {
    throw new UserError(`Cannot replace ${file}: ${messageOf(error)}. Run this as root.`);
  }
}
