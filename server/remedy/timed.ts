import type { Remedy } from './remedy.js';
import { RemedyError, type FailureKind } from './remedyError.js';

export type CallListener = (operation: string, seconds: number, failure: FailureKind | undefined) => void;

/** The same Remedy, with a listener told of each call. */
export function timed(remedy: Remedy, listener: CallListener): Remedy {
  const time = async <T>(operation: string, call: Promise<T>): Promise<T> => {
    const started = performance.now();
    let failure: FailureKind | undefined;
    try {
      return await call;
    } catch (error) {
      if (error instanceof RemedyError) failure = error.failure.kind;
      throw error;
    } finally {
      listener(operation, (performance.now() - started) / 1000, failure);
    }
  };
  return {
    describe: () => remedy.describe(),
    create: (...args) => time('create', remedy.create(...args)),
    get: (...args) => time('read', remedy.get(...args)),
    getMany: (...args) => time('list', remedy.getMany(...args)),
    search: (...args) => time('search', remedy.search(...args)),
    markersIn: (...args) => time('search', remedy.markersIn(...args)),
    findByMarker: (...args) => time('search', remedy.findByMarker(...args)),
    modify: (...args) => time('modify', remedy.modify(...args)),
    hasDuplicates: (...args) => time('search', remedy.hasDuplicates(...args)),
    markersInNotes: (...args) => time('search', remedy.markersInNotes(...args)),
    notesOf: (...args) => time('search', remedy.notesOf(...args)),
    notedIncidents: (...args) => time('search', remedy.notedIncidents(...args)),
    close: () => remedy.close(),
  };
}
