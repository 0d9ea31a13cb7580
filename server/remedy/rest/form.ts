import type { FieldValues } from '../../core/incident.js';
import { unique } from '../../util/collections.js';
import { requireValidFields } from '../fieldCheck.js';
import { cutToFit } from '../length.js';
import type { Demand, FieldCatalog } from '../remedy.js';
import { RemedyError } from '../remedyError.js';
import { dropForbidden, withoutBlankSummary } from '../text.js';
import { asElement, type Names } from './names.js';
import type { ListedField, Values } from './replies.js';

/** The bridge cuts the one and puts its marker into the other, which a value under the form's name would undo. */
const COMPOSED = ['Summary', 'Notes'];
const UTC_TIME = /^(\d{4}-\d\d-\d\dT[\d:.]+)Z$/;

interface FieldList {
  readonly fields: readonly ListedField[];
  warn(message: string): void;
}

/** One of the site's forms, and what it makes of the names in the rules. */
export class Form {
  /** Absent where the server does not list the form's fields. */
  readonly catalog?: FieldCatalog;
  private readonly names: Names;
  private readonly fields: ReadonlyMap<string, ListedField>;

  constructor(
    readonly name: string,
    private readonly stock: Names,
    private readonly list?: FieldList,
  ) {
    const listed = list?.fields ?? [];
    const fields = new Map(listed.map((field) => [field.name, field]));
    this.fields = fields;
    this.names = stock;
    if (!list) return;
    // Later ones win: a name as a web service would spell it, the name itself, the stock translation.
    const spellings = [
      ...listed.map((field) => [asElement(field.name), field.name] as const),
      ...listed.map((field) => [field.name, field.name] as const),
      ...[...stock].filter(([, own]) => fields.has(own)),
    ];
    this.names = new Map(spellings.filter(([spelling]) => !this.composedAs(spelling)));
    this.catalog = new Map([...this.names].map(([spelling, own]) => [spelling, fields.get(own)?.allowed]));
  }

  get demands(): Demand[] {
    const spellings = [...this.names];
    return [...this.fields.values()].map(({ name, required = false, length }) => ({
      names: spellings.filter(([, own]) => own === name).map(([spelling]) => spelling),
      required,
      length,
    }));
  }

  has(element: string): boolean {
    return this.names.has(element);
  }

  /** The form's names for these keys of `Incident.fields`, without those that it is known to lack. */
  namesOf(keys: readonly string[]): string[] {
    return unique(keys.flatMap((key) => this.names.get(key) ?? (this.catalog ? [] : key)));
  }

  /** The fields under the form's names, without the defaults that are empty or that it lacks. Empty is `null`. */
  values(fields: FieldValues): Values {
    this.refuseComposedNames(fields);
    if (this.catalog) requireValidFields(this.catalog, fields);
    const values = new Map<string, string | null>();
    for (const [element, { value, origin }] of Object.entries(fields)) {
      const name = this.names.get(element) ?? (origin === undefined ? undefined : element);
      // A configured field wins over a default that goes by another name.
      if (name === undefined || (origin === undefined && (value === '' || values.has(name)))) continue;
      const text = this.fitted(name, dropForbidden(withoutBlankSummary(element, value)));
      values.set(name, (element.endsWith('Date') ? text.replace(UTC_TIME, '$1+0000') : text) || null);
    }
    return Object.fromEntries(values);
  }

  /** Remedy would refuse the whole write for one text that is too long. */
  private fitted(name: string, text: string): string {
    const length = this.fields.get(name)?.length;
    if (!length) return text;
    const cut = cutToFit(text, length);
    if (cut !== text) this.list?.warn(`${name} of ${this.name} holds ${length.max} ${length.unit}, so texts are cut.`);
    return cut;
  }

  private composedAs(spelling: string): string | undefined {
    return COMPOSED.find((element) => asElement(this.stock.get(element) ?? '') === asElement(spelling));
  }

  private refuseComposedNames(fields: FieldValues): void {
    for (const [name, { origin }] of Object.entries(fields)) {
      const element = this.composedAs(name);
      if (element === undefined || origin === undefined) continue;
      throw new RemedyError(`${name} (${origin}) cannot be set under that name. Call it ${element}.`, {
        kind: 'permanent',
        scope: 'call',
      });
    }
  }
}
