import { atEnd, atStart, dot, lineEnd, lineStart } from './anchors.js';
import { folding, inSet, not, single } from './characters.js';
import { codeOf, readClass, readEscape } from './escapes.js';
import { Reader } from './reader.js';
import { type CharTest, extentOf, type Node } from './syntaxTree.js';

/** Key patterns are Java's, with four wildcards more. */
export type Dialect = 'java' | 'key';

const isSeparator = inSet(' \\t');
const wildcard = (test: CharTest, min: number): Node => ({
  kind: 'group',
  body: { kind: 'repeat', body: { kind: 'char', test }, min, max: Infinity, mode: 'greedy' },
});
const WILDCARDS: Record<string, Node> = {
  '*': wildcard(() => true, 0),
  '@': wildcard(not(isSeparator), 1),
  '#': wildcard(inSet('0-9'), 1),
  _: wildcard(isSeparator, 1),
};

/** Reads the syntax of `java.util.regex` in Java 17. */
export class Parser {
  readonly root: Node;
  readonly groupNames = new Map<string, number>();
  groupCount = 0;
  private readonly reader: Reader;

  constructor(
    source: string,
    private readonly dialect: Dialect,
    shown: string,
  ) {
    this.reader = new Reader(source, shown);
    this.root = this.choice();
    if (this.reader.peek()) this.reader.fail('a ) closes nothing. Write \\) for the character itself');
  }

  private choice(): Node {
    const first = this.sequence();
    const items = [first];
    while (this.reader.accept('|')) items.push(this.sequence());
    return items.length === 1 ? first : { kind: 'choice', items };
  }

  private sequence(): Node {
    const items: Node[] = [];
    while (!['', '|', ')'].includes(this.reader.peek())) {
      const atom = this.atom();
      if (atom) items.push(this.quantified(atom));
    }
    return { kind: 'sequence', items };
  }

  /** Nothing for a group that only sets flags. */
  private atom(): Node | undefined {
    const { reader } = this;
    const char = reader.take();
    const keyWildcard = this.dialect === 'key' && char === '<' && reader.raw(1) === '>' && WILDCARDS[reader.raw()];
    if (keyWildcard) {
      reader.takeRaw();
      reader.takeRaw();
      return keyWildcard;
    }
    if ('*+?{'.includes(char)) reader.fail(`${char} has nothing to repeat. Write \\${char} for the character itself`);
    switch (char) {
      case '(':
        return reader.nested(() => this.group());
      case '[':
        return { kind: 'char', test: readClass(reader) };
      case '.':
        return { kind: 'char', test: dot(reader) };
      case '^':
        return { kind: 'anchor', test: lineStart(reader) };
      case '$':
        return { kind: 'anchor', test: lineEnd(reader, reader.has('m')) };
      case '\\':
        return this.escape(reader.takeRaw());
      default:
        return single(codeOf(char), reader);
    }
  }

  private escape(letter: string): Node {
    const { reader } = this;
    if (letter === 'k' || /[1-9]/.test(letter)) {
      const group = letter === 'k' ? this.namedReference() : this.numberedReference(Number(letter));
      return { kind: 'backReference', group, fold: folding(reader) };
    }
    switch (letter) {
      case 'A':
        return { kind: 'anchor', test: atStart };
      case 'z':
        return { kind: 'anchor', test: atEnd };
      case 'Z':
        return { kind: 'anchor', test: lineEnd(reader, false) };
      case 'G':
        return { kind: 'previousEnd' };
      case 'R':
        return { kind: 'lineBreak' };
      case 'b':
      case 'B':
        if (reader.peek() === '{' && reader.raw(1) === 'g') reader.fail('\\b{g} is not supported. Use \\b');
        return { kind: 'wordBoundary', negated: letter === 'B' };
      default: {
        const meaning = readEscape(letter, reader);
        return typeof meaning === 'number' ? single(meaning, reader) : { kind: 'char', test: meaning };
      }
    }
  }

  private numberedReference(firstDigit: number): number {
    const { reader } = this;
    let group = firstDigit;
    while (/\d/.test(reader.peek()) && group * 10 + Number(reader.peek()) <= this.groupCount) {
      group = group * 10 + Number(reader.take());
    }
    return group;
  }

  private namedReference(): number {
    const group = this.reader.accept('<') ? this.groupNames.get(this.groupName()) : undefined;
    return group ?? this.reader.fail('\\k must name an earlier group, as in \\k<name>');
  }

  private groupName(): string {
    const name = this.reader.takeWhile(/[A-Za-z\d]/);
    if (/^[A-Za-z]/.test(name) && this.reader.accept('>')) return name;
    return this.reader.fail("a group's name is a letter, then letters and digits, between < and >");
  }

  private group(): Node | undefined {
    const { reader } = this;
    const outerFlags = reader.flags;
    const body = (): Node => {
      const node = this.choice();
      if (!reader.accept(')')) reader.fail('a ( is not closed. Add the ), or write \\( for the character itself');
      reader.flags = outerFlags;
      return node;
    };
    if (!reader.accept('?')) return { kind: 'group', capture: ++this.groupCount, body: body() };
    if (!/[=!<>]/.test(reader.raw())) return this.flags() ? { kind: 'group', body: body() } : undefined;

    const type = reader.takeRaw();
    if (type === '>') return { kind: 'atomic', body: body() };
    if (type !== '<') return { kind: 'lookahead', negated: type === '!', body: body() };
    if (/[=!]/.test(reader.peek())) {
      const node = { negated: reader.take() === '!', byCodePoint: reader.astralAhead, body: body() };
      if (extentOf(node.body).max < 2 ** 30) return { kind: 'lookbehind', ...node };
      reader.fail(
        'a lookbehind needs an obvious greatest length. Use {0,20} for *, and repeat no group of varying length',
      );
    }
    const name = this.groupName();
    if (this.groupNames.has(name)) reader.fail(`two groups are named ${name}. Rename one`);
    this.groupNames.set(name, ++this.groupCount);
    return { kind: 'group', capture: this.groupCount, body: body() };
  }

  /** Applies the flags after `(?`, and says whether a group's body follows. */
  private flags(): boolean {
    const { reader } = this;
    while (/[idmsux]/.test(reader.peek())) {
      const flag = reader.take();
      if (!reader.has(flag)) reader.flags += flag;
    }
    if (reader.accept('-')) {
      while (/[idmsux]/.test(reader.peek())) reader.flags = reader.flags.replace(reader.take(), '');
    }
    const end = reader.take();
    if (end === 'U')
      reader.fail('the flag U is not supported. Use \\p{L} for letters of any script, and (?iu) for their case');
    if (end !== ':' && end !== ')')
      reader.fail(`"${end}" is not supported after (?. The flags are i, d, m, s, u and x`);
    return end === ':';
  }

  private quantified(body: Node): Node {
    const { reader } = this;
    if (!/[*+?{]/.test(reader.peek())) return body;
    const char = reader.take();
    const [min, max] = char === '{' ? this.bounds() : [char === '+' ? 1 : 0, char === '?' ? 1 : Infinity];
    const mode = reader.accept('?') ? 'lazy' : reader.accept('+') ? 'possessive' : 'greedy';
    return { kind: 'repeat', body, min, max, mode };
  }

  private bounds(): [number, number] {
    const { reader } = this;
    const low = /\d/.test(reader.raw()) ? reader.takeWhile(/\d/) : '';
    const high = reader.accept(',') ? reader.takeWhile(/\d/) : low;
    if (low === '' || !reader.accept('}')) {
      reader.fail('{ starts a count such as {2} or {1,3}. Write \\{ for the character itself');
    }
    const [min, max] = [Number(low), high === '' ? Infinity : Number(high)];
    if (min > max || Math.max(min, Number(high)) >= 2 ** 31) reader.fail(`the count {${low},${high}} is impossible`);
    return [min, max];
  }
}
