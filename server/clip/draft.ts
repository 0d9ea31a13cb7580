import { Place } from '../rules/place.js';
import { UserError } from '../util/errors.js';
import { type Element, childrenOf, named } from './xml.js';

export interface Finding {
  readonly line: number;
  /** `lost`: not converted. `changed`: converted under another name. `check`: converted, but it may need an edit. */
  readonly kind: 'lost' | 'changed' | 'check';
  readonly text: string;
}

/** One field, expression or route. It is converted whole or not at all, since a part of it means something else. */
export interface Entry {
  /** Its key in the YAML; none for an item of a list. */
  readonly name?: string;
  readonly form: unknown;
  readonly usable: boolean;
  readonly findings: readonly Finding[];
}

interface Shape {
  readonly attributes?: readonly string[];
  readonly children?: readonly string[];
  readonly text?: boolean;
}

/** Collects what there is to say about an entry while it is converted. */
export class Draft {
  /** By their texts, so that each is said once. */
  private readonly findings = new Map<string, Finding>();
  private refused = false;

  constructor(
    private readonly element: Element,
    private readonly label: string,
  ) {}

  get usable(): boolean {
    return !this.refused;
  }

  add(kind: Finding['kind'], { line }: Element, message: string): void {
    const text = `${this.label}: ${message}`;
    if (!this.findings.has(text)) this.findings.set(text, { line, kind, text });
    this.refused ||= kind === 'lost';
  }

  refuse(element: Element, reason: string): void {
    this.add('lost', element, reason);
  }

  /** Refuses whatever else the element holds: it might narrow the rule, or switch it off. */
  expect(element: Element, { attributes = [], children = [], text = false }: Shape): void {
    for (const name of Object.keys(element.attributes)) {
      if (attributes.some((known) => known.toLowerCase() === name.toLowerCase())) continue;
      this.refuse(element, `The attribute ${name} of <${element.name}> has no equivalent.`);
    }
    for (const child of element.children.filter((each) => !named(each, ...children))) {
      this.refuse(child, `<${child.name}> has no meaning in <${element.name}>.`);
    }
    if (!text && element.text.trim() !== '') this.refuse(element, `Text has no meaning in <${element.name}>.`);
  }

  /** The child of one of these names, of which there may be only one. */
  only(element: Element, ...names: readonly string[]): Element | undefined {
    const [first, second] = childrenOf(element, ...names);
    if (first && second) this.refuse(second, `<${second.name}> cannot follow <${first.name}>. Keep one of them.`);
    return first;
  }

  /** Lets the rules engine judge the result, so that what is printed loads. */
  compile<T>(work: (place: Place) => T): T | undefined {
    try {
      return this.usable ? work(new Place({ origin: () => '', value: undefined })) : undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.refuse(this.element, error.message.replace(/^: /, ''));
      return undefined;
    }
  }

  finish(form: unknown, name?: string): Entry {
    const { usable } = this;
    return {
      name,
      form,
      usable,
      findings: [...this.findings.values()].filter(({ kind }) => usable || kind === 'lost'),
    };
  }
}
