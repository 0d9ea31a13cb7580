/** Makes text safe between the double quotes of a Remedy qualification. */
export function escapeQualification(text: string): string {
  return text.replaceAll('"', '""');
}

export function byNumber(number: string): string {
  return `'Incident Number' = "${escapeQualification(number)}"`;
}

/** Compares a date field with a time in milliseconds. Remedy counts whole seconds. */
export function byDate(field: string, operator: '<' | '<=' | '>' | '>=', time: number): string {
  return `'${field}' ${operator} ${Math.floor(time / 1000)}`;
}

export function bySubmitter(username: string): string {
  return `'Submitter' = "${escapeQualification(username)}"`;
}

export const MODIFIED_DATE = 'Last Modified Date';
export const RESOLVED_DATE = 'Last Resolved Date';
