export type CharTest = (codePoint: number) => boolean;
export type PositionTest = (text: string, index: number) => boolean;

export interface Char {
  readonly kind: 'char';
  readonly test: CharTest;
  /** Set where only this one character passes. */
  readonly literal?: string;
}

export interface Group {
  readonly kind: 'group';
  readonly body: Node;
  /** Its number, if it captures. */
  readonly capture?: number;
}

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Node;
  readonly min: number;
  readonly max: number;
  readonly mode: 'greedy' | 'lazy' | 'possessive';
}

export interface Lookbehind {
  readonly kind: 'lookbehind';
  readonly body: Node;
  readonly negated: boolean;
  /** Java steps back by UTF-16 units, unless the pattern from here on holds a character that needs two. */
  readonly byCodePoint: boolean;
}

export type Node =
  | Char
  | { readonly kind: 'anchor'; readonly test: PositionTest }
  | { readonly kind: 'wordBoundary'; readonly negated: boolean }
  | { readonly kind: 'previousEnd' | 'lineBreak' }
  | { readonly kind: 'backReference'; readonly group: number; readonly fold: (codePoint: number) => number }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly Node[] }
  | { readonly kind: 'atomic'; readonly body: Node }
  | { readonly kind: 'lookahead'; readonly body: Node; readonly negated: boolean }
  | Lookbehind
  | Group
  | Repeat;

export interface Extent {
  readonly min: number;
  readonly max: number;
  /** Whether there is at most one way to match at any position, as Java judges it. */
  readonly rigid: boolean;
}

/** How many characters a node can match. `max` is infinite also where Java does not work it out. */
export function extentOf(node: Node): Extent {
  switch (node.kind) {
    case 'char':
      return { min: 1, max: 1, rigid: true };
    case 'lineBreak':
      return { min: 1, max: 2, rigid: true };
    case 'backReference':
      return { min: 0, max: Infinity, rigid: true };
    case 'group':
    case 'atomic':
      return extentOf(node.body);
    case 'sequence':
      return node.items
        .map(extentOf)
        .reduce((a, b) => ({ min: a.min + b.min, max: a.max + b.max, rigid: a.rigid && b.rigid }), EMPTY);
    case 'choice':
      return node.items
        .map(extentOf)
        .reduce((a, b) => ({ min: Math.min(a.min, b.min), max: Math.max(a.max, b.max), rigid: false }));
    case 'repeat': {
      const { min, max, rigid } = extentOf(node.body);
      const looped = node.body.kind === 'group' && !rigid && node.mode !== 'possessive' && !isOptional(node);
      const unbounded = looped || max === Infinity || node.max === Infinity;
      return { min: min * node.min, max: unbounded ? Infinity : max * node.max, rigid: rigid && node.min === node.max };
    }
    default:
      return EMPTY;
  }
}

const EMPTY: Extent = { min: 0, max: 0, rigid: true };

export function isOptional({ min, max }: Repeat): boolean {
  return min === 0 && max === 1;
}

/** The text that every match starts with, and whether the node matches nothing beyond it. */
export function prefixOf(node: Node): { text: string; whole: boolean } {
  if (node.kind === 'char') return { text: node.literal ?? '', whole: node.literal !== undefined };
  if (node.kind === 'group' || node.kind === 'atomic') return prefixOf(node.body);
  if (node.kind !== 'sequence') return { text: '', whole: extentOf(node).max === 0 };
  let text = '';
  for (const item of node.items) {
    const prefix = prefixOf(item);
    text += prefix.text;
    if (!prefix.whole) return { text, whole: false };
  }
  return { text, whole: true };
}

/** The stretches of literal text that every match holds. */
export function literalsOf(node: Node): string[] {
  if (node.kind === 'group' || node.kind === 'atomic') return literalsOf(node.body);
  if (node.kind !== 'sequence') return [];
  const literals: string[] = [];
  let row = '';
  for (const item of node.items) {
    if (item.kind === 'char' && item.literal !== undefined) row += item.literal;
    else {
      literals.push(row, ...literalsOf(item));
      row = '';
    }
  }
  return [...literals, row].filter(Boolean);
}

/**
 * The characters of a leading `.*` or the like. Where such a pattern fails, it also fails from each later start within
 * the run of those characters, so trying them would only make the search quadratic.
 */
export function leadingRunOf(root: Node): CharTest | undefined {
  let node: Node | undefined = root;
  while (node?.kind === 'sequence' || node?.kind === 'group') node = node.kind === 'group' ? node.body : node.items[0];
  if (node?.kind !== 'repeat' || node.max !== Infinity || node.body.kind !== 'char') return undefined;
  return forgetsFailures(root) ? node.body.test : undefined;
}

/** Whether nothing depends on where an attempt began, and no group keeps what a failed attempt has captured. */
function forgetsFailures(node: Node): boolean {
  switch (node.kind) {
    case 'backReference':
    case 'lookahead':
    case 'lookbehind':
    case 'atomic':
      return false;
    case 'sequence':
    case 'choice':
      return node.items.every(forgetsFailures);
    case 'group':
      return forgetsFailures(node.body);
    case 'repeat':
      return node.body.kind === 'char';
    default:
      return true;
  }
}
