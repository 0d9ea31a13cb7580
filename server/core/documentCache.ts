/** Keeps the last good copy of a document that Remedy publishes. */
export interface DocumentCache {
  load(name: string): Promise<string | undefined>;
  save(name: string, text: string): Promise<void>;
}

/** For a command that must see what Remedy publishes now. */
export const NO_CACHE: DocumentCache = { load: () => Promise.resolve(undefined), save: () => Promise.resolve() };
