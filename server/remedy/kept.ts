import { createHash } from 'node:crypto';
import { messageOf } from '../util/errors.js';
import type { AdapterServices } from './remedy.js';

export const REFRESH_MS = 10 * 60_000;
const RETRY_MS = 60_000;

/** A document in which Remedy describes a service or a form, and what we make of it. */
export interface Publication<Document, Meaning> {
  readonly kind: 'WSDL' | 'field list';
  /** Includes the site, so that one site's document is never used for another. */
  readonly id: string;
  fetch(): Promise<Document>;
  read(document: Document): Meaning | Promise<Meaning>;
  /** Whether a failure to fetch is to be passed on even though there is a copy. */
  isFatal?(error: unknown): boolean;
}

/** What the last good copy of a publication says. */
export class Kept<Document extends { readonly name: string }, Meaning> {
  private held?: { readonly name: string; readonly text: string; readonly meaning: Meaning };
  private loading?: Promise<Meaning>;
  private refreshAt = 0;
  private saved?: string;
  private readonly cacheName: string;

  constructor(
    private readonly publication: Publication<Document, Meaning>,
    private readonly services: AdapterServices,
    private readonly now: () => number,
  ) {
    const hash = createHash('sha256').update(publication.id).digest('hex').slice(0, 24);
    this.cacheName = `${publication.kind === 'WSDL' ? 'wsdl' : 'form'}-${hash}`;
  }

  /**
   * The caller that finds the document due refreshes it while the others go on with the old one. A refresh in the
   * background would be one call more than the concurrency limit allows.
   */
  async current(): Promise<Meaning> {
    if (this.held && (this.loading || this.now() < this.refreshAt)) return this.held.meaning;
    this.loading ??= this.load().finally(() => (this.loading = undefined));
    return this.loading;
  }

  /** For a caller that must not lose time to a refresh. */
  async lastKnown(): Promise<Meaning> {
    return this.held?.meaning ?? this.current();
  }

  private async load(): Promise<Meaning> {
    try {
      const document = await this.publication.fetch();
      const meaning = await this.adopt(document);
      this.refreshAt = this.now() + REFRESH_MS;
      await this.save(document);
      return meaning;
    } catch (error) {
      if (this.publication.isFatal?.(error)) throw error;
      const meaning = this.held?.meaning ?? (await this.restore());
      if (!meaning) throw error;
      this.refreshAt = this.now() + RETRY_MS;
      this.services.warn(`Using the last good ${this.publication.kind} of ${this.held?.name}. ${messageOf(error)}`);
      return meaning;
    }
  }

  private async adopt(document: Document): Promise<Meaning> {
    const before = this.held;
    const text = JSON.stringify(document);
    if (before?.text === text) return before.meaning;
    this.held = { name: document.name, text, meaning: await this.publication.read(document) };
    if (before && before.name !== document.name) {
      this.services.warn(`Remedy's published services have changed: ${document.name} replaces ${before.name}.`);
    }
    return this.held.meaning;
  }

  private async save(document: Document): Promise<void> {
    const text = JSON.stringify(document);
    if (text === this.saved) return;
    try {
      await this.services.cache.save(this.cacheName, text);
      this.saved = text;
    } catch (error) {
      this.services.warn(`Cannot keep a copy of the ${this.publication.kind} of ${document.name}: ${messageOf(error)}`);
    }
  }

  private async restore(): Promise<Meaning | undefined> {
    try {
      const text = await this.services.cache.load(this.cacheName);
      return text === undefined ? undefined : await this.adopt(JSON.parse(text) as Document);
    } catch (error) {
      this.services.warn(`Cannot use the kept copy of a ${this.publication.kind}: ${messageOf(error)}`);
      return undefined;
    }
  }
}
