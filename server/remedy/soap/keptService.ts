import { createHash } from 'node:crypto';
import { messageOf } from '../../util/errors.js';
import type { AdapterServices } from '../remedy.js';
import type { Role, ServiceDocument } from './service.js';
import type { WsdlSource } from './wsdlSource.js';

export const REFRESH_MS = 10 * 60_000;
const RETRY_MS = 60_000;

export interface Keeping extends AdapterServices {
  readonly source: WsdlSource;
  /** Where the source reads, so that one site's WSDL is never used for another. */
  readonly location: string;
  readonly now: () => number;
}

/** A service as its last good WSDL describes it. */
export class KeptService<Service> {
  private held?: { readonly document: ServiceDocument; readonly service: Service };
  private loading?: Promise<Service>;
  private refreshAt = 0;
  private saved?: string;
  private readonly cacheName: string;

  constructor(
    private readonly role: Role<Service>,
    private readonly keeping: Keeping,
  ) {
    this.cacheName = `wsdl-${createHash('sha256').update(`${keeping.location} ${role.id}`).digest('hex').slice(0, 24)}`;
  }

  /**
   * The caller that finds the WSDL due refreshes it while the others go on with the old one. A refresh in the
   * background would be one call more than the concurrency limit allows.
   */
  async current(): Promise<Service> {
    if (this.held && (this.loading || this.keeping.now() < this.refreshAt)) return this.held.service;
    this.loading ??= this.load().finally(() => (this.loading = undefined));
    return this.loading;
  }

  /** For a caller that must not lose time to a refresh. */
  async lastKnown(): Promise<Service> {
    return this.held?.service ?? this.current();
  }

  private async load(): Promise<Service> {
    try {
      const document = await this.role.find(this.keeping.source);
      const service = await this.adopt(document);
      this.refreshAt = this.keeping.now() + REFRESH_MS;
      await this.save(document);
      return service;
    } catch (error) {
      const service = this.held?.service ?? (await this.restore());
      if (!service) throw error;
      this.refreshAt = this.keeping.now() + RETRY_MS;
      this.keeping.warn(`Using the last good WSDL of ${this.held?.document.name}. ${messageOf(error)}`);
      return service;
    }
  }

  private async adopt(document: ServiceDocument): Promise<Service> {
    const before = this.held;
    if (before?.document.name === document.name && before.document.wsdl === document.wsdl) return before.service;
    this.held = { document, service: await this.role.read(document) };
    if (before && before.document.name !== document.name) {
      this.keeping.warn(`Remedy's published services have changed: ${document.name} replaces ${before.document.name}.`);
    }
    return this.held.service;
  }

  private async save(document: ServiceDocument): Promise<void> {
    const text = JSON.stringify(document);
    if (text === this.saved) return;
    try {
      await this.keeping.cache.save(this.cacheName, text);
      this.saved = text;
    } catch (error) {
      this.keeping.warn(`Cannot keep a copy of the WSDL of ${document.name}: ${messageOf(error)}`);
    }
  }

  private async restore(): Promise<Service | undefined> {
    try {
      const text = await this.keeping.cache.load(this.cacheName);
      return text === undefined ? undefined : await this.adopt(JSON.parse(text) as ServiceDocument);
    } catch (error) {
      this.keeping.warn(`Cannot use the kept copy of a WSDL: ${messageOf(error)}`);
      return undefined;
    }
  }
}
