import { Kept, REFRESH_MS } from '../kept.js';
import type { AdapterServices } from '../remedy.js';
import { RemedyError } from '../remedyError.js';
import { NoFieldList } from './entryApi.js';
import { Form } from './form.js';
import type { Names } from './names.js';
import type { ListedField } from './replies.js';

export interface FormSite {
  readonly url: string;
  readonly services: AdapterServices;
  readonly now: () => number;
  readonly warnOnce: (message: string) => void;
  fields(form: string): Promise<ListedField[]>;
}

/** A form as its last good field list describes it, or as the stock one is where there has never been a list. */
export class KeptForm {
  private readonly listed: Kept<{ name: string; fields: ListedField[] }, Form>;
  private readonly unlisted: Form;
  /** Set while the server is known to offer no list. */
  private askAgainAt?: number;

  constructor(
    readonly name: string,
    stock: Names,
    private readonly site: FormSite,
  ) {
    this.unlisted = new Form(name, stock);
    this.listed = new Kept(
      {
        kind: 'field list',
        id: `${site.url} ${name}`,
        fetch: async () => ({ name, fields: await site.fields(name) }),
        read: ({ fields }) => new Form(name, stock, { fields, warn: site.warnOnce }),
        // Going on would try the refused password a second time.
        isFatal: (error) => error instanceof RemedyError && error.failure.scope === 'credentials',
      },
      site.services,
      site.now,
    );
  }

  async current(): Promise<Form> {
    if (this.askAgainAt !== undefined && this.site.now() < this.askAgainAt) return this.unlisted;
    return this.orUnlisted(this.listed.current());
  }

  /** For a caller that must not lose time to a refresh. */
  async lastKnown(): Promise<Form> {
    return this.askAgainAt === undefined ? this.orUnlisted(this.listed.lastKnown()) : this.unlisted;
  }

  private async orUnlisted(loading: Promise<Form>): Promise<Form> {
    try {
      const form = await loading;
      this.askAgainAt = undefined;
      return form;
    } catch (error) {
      if (!(error instanceof NoFieldList)) throw error;
      this.askAgainAt = this.site.now() + REFRESH_MS;
      return this.unlisted;
    }
  }
}
