/** The pause after so many failures in a row: from a second, doubling up to `capMs`, less up to a quarter at random. */
export function backoff(failures: number, capMs: number, random: () => number = Math.random): number {
  return Math.round(Math.min(capMs, 1000 * 2 ** (failures - 1)) * (1 - random() / 4));
}
