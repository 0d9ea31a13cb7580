// What a YAML file means, with its aliases and merges written out. The library's own limit on aliases counts their uses,
// which refuses honest files and lets some that multiply through. This one is on the size of the result.
import { isAlias, isMap, isNode, isScalar, isSeq, type YAMLMap } from 'yaml';
import { UserError } from '../util/errors.js';
import { MIB, MOST_RULES_BYTES } from './textFile.js';
import { DEEPEST, startOf, TOO_DEEP, type YamlSyntax } from './yamlSyntax.js';

const MOST_EXPANDED = 2 * MOST_RULES_BYTES;
/** What a value takes in a file beside its text, in blanks and signs. */
const VALUE_SIZE = 4;

export interface Expanded {
  readonly value: unknown;
  /** Where it is written. A key's value is where the key is. */
  readonly offset: number;
  /** By key, or by index as a text. */
  readonly parts?: ReadonlyMap<string, Expanded>;
}

export function expand(syntax: YamlSyntax): Expanded {
  return new Expansion(syntax).of(syntax.document.contents, 0, 0);
}

/** Of the value at `path`, or of its nearest parent. */
export function offsetOf(root: Expanded, path: readonly (string | number)[]): number {
  let nearest = root;
  for (const step of path) {
    const part = nearest.parts?.get(String(step));
    if (!part) break;
    nearest = part;
  }
  return nearest.offset;
}

/** The parser makes a symbol of `<<`. */
export function isMergeKey(key: unknown): boolean {
  return isScalar(key) && typeof key.value === 'symbol';
}

class Expansion {
  private size = 0;

  constructor(private readonly syntax: YamlSyntax) {}

  of(written: unknown, offset: number, depth: number): Expanded {
    if (depth > DEEPEST) this.refuse(offset, TOO_DEEP);
    const node = this.resolved(written);
    if (isMap(node)) {
      this.count('', offset);
      const parts = this.entriesOf(node, depth + 1);
      return { offset, parts, value: Object.fromEntries([...parts].map(([key, { value }]) => [key, value])) };
    }
    if (isSeq(node)) {
      this.count('', offset);
      const items = node.items.map((item) => this.of(item, startOf(item), depth + 1));
      const parts = new Map(items.map((item, index) => [String(index), item]));
      return { offset, parts, value: items.map(({ value }) => value) };
    }
    return { offset, value: this.textOf(node, offset) };
  }

  /** A map's own keys win over merged ones, and of those the first. */
  private entriesOf({ items }: YAMLMap, depth: number): Map<string, Expanded> {
    const entries = new Map<string, Expanded>();
    const own = new Set<string>();
    for (const { key, value } of items) {
      const part = this.of(value, startOf(key), depth);
      if (isMergeKey(key)) {
        for (const [name, merged] of this.toMerge(part)) if (!entries.has(name)) entries.set(name, merged);
        continue;
      }
      const name = this.textOf(this.resolved(key), part.offset);
      if (own.has(name)) this.refuse(part.offset, 'This key is given twice. Remove one.');
      own.add(name);
      entries.set(name, part);
    }
    return entries;
  }

  private toMerge(source: Expanded): [string, Expanded][] {
    const maps = Array.isArray(source.value) ? [...(source.parts?.values() ?? [])] : [source];
    return maps.flatMap(({ value, parts }) =>
      parts && !Array.isArray(value)
        ? [...parts]
        : this.refuse(
            source.offset,
            '<< merges sets of "key: value" lines. Give it an alias of one, or a list of such.',
          ),
    );
  }

  /** A key may be in brackets, and is then taken as it is written. */
  private textOf(node: unknown, offset: number): string {
    const asWritten = isNode(node) && !isScalar(node) ? this.syntax.source.slice(node.range?.[0], node.range?.[1]) : '';
    const text = isScalar(node) && typeof node.value === 'string' ? node.value : asWritten;
    this.count(text, offset);
    return text;
  }

  private resolved(node: unknown): unknown {
    return isAlias(node) ? this.syntax.targets.get(node) : node;
  }

  private count(text: string, offset: number): void {
    this.size += VALUE_SIZE + text.length;
    if (this.size <= MOST_EXPANDED) return;
    this.refuse(
      offset,
      `With its aliases written out, the file is larger than ${MOST_EXPANDED / MIB} MiB. Use fewer, or shorten what they repeat.`,
    );
  }

  private refuse(offset: number, message: string): never {
    throw new UserError(`${this.syntax.at(offset)}: ${message}`);
  }
}
