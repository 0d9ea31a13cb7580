/** Makes text safe between the double quotes of a Remedy qualification. */
export function escapeQualification(text: string): string {
  return text.replaceAll('"', '""');
}

export function byNumber(number: string): string {
  return `'Incident Number' = "${escapeQualification(number)}"`;
}
