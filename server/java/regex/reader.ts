import { Mistake, quoted } from '../mistake.js';

/** A pattern's characters one by one, under the flags in force. */
export class Reader {
  /** The letters of the flags that are on. */
  flags = '';
  private readonly chars: string[];
  private readonly lastAstral: number;
  private index = 0;
  private depth = 0;
  private classItems = 0;

  constructor(
    source: string,
    private readonly shown: string,
  ) {
    this.chars = [...source.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, unquote)];
    this.lastAstral = this.chars.findLastIndex((char) => char.length > 1);
  }

  get astralAhead(): boolean {
    return this.lastAstral >= this.index;
  }

  has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  /** A character further on, blanks and comments included. Empty past the end. */
  raw(offset = 0): string {
    return this.chars[this.index + offset] ?? '';
  }

  takeRaw(): string {
    return this.chars[this.index++] ?? '';
  }

  /** The next character that counts. */
  peek(): string {
    while (this.has('x') && /[ \t-\r#]/.test(this.raw())) {
      if (this.takeRaw() !== '#') continue;
      const inComment = this.has('d') ? /[^\n\0]/ : /[^\n\r\u0085\u2028\u2029\0]/;
      while (inComment.test(this.raw())) this.index++;
    }
    return this.raw();
  }

  take(): string {
    this.peek();
    return this.takeRaw();
  }

  accept(char: string): boolean {
    const found = this.peek() === char;
    if (found) this.index++;
    return found;
  }

  takeWhile(allowed: RegExp, limit = Infinity): string {
    let text = '';
    while (text.length < limit && allowed.test(this.peek())) text += this.takeRaw();
    return text;
  }

  /** Runs `read` one level deeper. */
  nested<T>(read: () => T): T {
    if (++this.depth > 50) this.fail('brackets are nested more than 50 deep. Simplify it');
    const result = read();
    this.depth--;
    return result;
  }

  /** Testing a class counts as one step of a match, so its size needs a limit of its own. */
  countClassItems(count: number): void {
    this.classItems += count;
    if (this.classItems > 500) this.fail('its classes list more than 500 characters. Use ranges');
  }

  fail(cause: string): never {
    throw new Mistake(`The pattern ${quoted(this.shown)} cannot be used: ${cause}.`);
  }
}

/** A pattern that matches exactly `text`, under any flag but case. */
export function quotePattern(text: string): string {
  return text.replace(/[^\w\u00a0-\u2027\u202a-\uffff]/g, (char) =>
    /[ -~]/.test(char) ? `\\${char}` : `\\x{${char.charCodeAt(0).toString(16)}}`,
  );
}

// A leading digit must not join an escape that stands before the quotation.
function unquote(whole: string, text: string | undefined): string {
  return text === undefined ? whole : text.replace(/[^A-Za-z\d\u0080-\uffff]/g, '\\$&').replace(/^\d/, '\\x3$&');
}
