/** What is wrong, from code that does not know where in the file it is. The caller adds that. */
export class Mistake extends Error {}

/** A text in quotes, short enough for a message. */
export function quoted(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 80).replace(/[\uD800-\uDBFF]$/, '')}…` : text}"`;
}
