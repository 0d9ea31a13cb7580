const FORBIDDEN = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const SUMMARIES = new Set(['Summary', 'Work_Info_Summary']);

/**
 * Leaves out the characters that XML 1.0 cannot carry in any form, so text never grows. JSON could carry them, but
 * they would then break the replies to the site's SOAP clients.
 */
export function dropForbidden(text: string): string {
  return text.replace(FORBIDDEN, '');
}

/** Remedy refuses a blank incident summary, and drops a note with one. */
export function withoutBlankSummary(element: string, value: string): string {
  return SUMMARIES.has(element) && !dropForbidden(value).trim() ? '(no subject)' : value;
}
