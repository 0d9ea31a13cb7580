// Is this incident the one that we linked? Only in the Remedy where it was linked, since another has the same numbers.

/** An incident that the bridge has created. Its marker is absent once its delivery has been pruned. */
export interface Sample {
  readonly number: string;
  readonly marker?: string;
}

/** `shown` has the incidents that hold each marker, in the Remedy in question. Without samples, nothing speaks against it. */
export function isSameRemedy(samples: readonly Sample[], shown: ReadonlyMap<string, readonly string[]>): boolean {
  const marked = [...shown.values()].flat();
  const isShown = ({ number, marker }: Sample): boolean =>
    (marker ? (shown.get(marker) ?? []) : marked).includes(number);
  return samples.length === 0 || samples.some(isShown);
}
