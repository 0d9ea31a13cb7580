const MID_TIER_FORM = 'HPD%3AHelp+Desk/Best+Practice+View/?qual=%271000000161%27%3D%22{number}%22';

/** The mid tier's link to an incident, with `{number}` in it, for the endpoint in use. Empty if there is none. */
export function midTierLink(endpoint: string): string {
  if (!URL.canParse(endpoint)) return '';
  const url = new URL(endpoint);
  const server = url.searchParams.get('server');
  if (!server) return '';
  const root = url.pathname.replace(/\/services\/.*$/, '');
  return `${url.origin}${root}/forms/${encodeURIComponent(server)}/${MID_TIER_FORM}`;
}

export function incidentLink(template: string, number: string): string {
  return template.replaceAll('{number}', encodeURIComponent(number));
}
