/** Keeps the last good copy of a document that Remedy publishes. */
export interface DocumentCache {
  load(name: string): Promise<string | undefined>;
  save(name: string, text: string): Promise<void>;
}
