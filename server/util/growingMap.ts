/**
 * A map that is never changed: `with` gives a longer one. Those of one line share their entries, and each sees only its
 * own number of them, so a long line costs no more than one map.
 */
export class GrowingMap<Value> {
  private constructor(
    private readonly shared: Map<string, { readonly value: Value; readonly at: number }>,
    private readonly size: number,
  ) {}

  static empty<Value>(): GrowingMap<Value> {
    return new GrowingMap<Value>(new Map(), 0);
  }

  get keys(): string[] {
    return [...this.shared.keys()].slice(0, this.size);
  }

  get(key: string): Value | undefined {
    const entry = this.shared.get(key);
    return entry && entry.at < this.size ? entry.value : undefined;
  }

  /** A key that is there keeps its value. */
  with(key: string, value: Value): GrowingMap<Value> {
    if (this.get(key) !== undefined) return this;
    // An empty one tends to be a constant, which must not keep a line alive.
    const isLast = this.size > 0 && this.size === this.shared.size;
    const shared = isLast ? this.shared : new Map([...this.shared].slice(0, this.size));
    return new GrowingMap(shared.set(key, { value, at: this.size }), this.size + 1);
  }
}
