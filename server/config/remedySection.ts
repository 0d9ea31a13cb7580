import type { ConfigFile } from './config.generated.js';
import type { Path } from './yamlDocument.js';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e]*$/;
const OWN_HEADERS = /^(content-\w+|transfer-encoding|connection|keep-alive|upgrade|expect|soapaction|proxy-\w+)$/i;

/** Refuses what the schema cannot. No message holds a header's value. */
export function checkRemedySection(remedy: ConfigFile['remedy'], refuse: (path: Path, message: string) => never): void {
  const both = remedy.finalErrors?.find((number) => remedy.passingErrors?.includes(number));
  if (both !== undefined) {
    refuse(['finalErrors'], `${both} is in both remedy.finalErrors and remedy.passingErrors. Remove one.`);
  }
  if (remedy.key && !remedy.cert) refuse(['key'], 'remedy.key needs remedy.cert, the certificate that it belongs to.');
  for (const [name, value] of Object.entries(remedy.headers ?? {})) {
    const problem = problemWithHeader(name, value, remedy.api);
    if (problem) refuse(['headers', name], problem);
  }
}

function problemWithHeader(name: string, value: string, api: string): string | undefined {
  // Such a name may be a whole header, with its secret.
  if (!HEADER_NAME.test(name)) return "This is not a header's name. Write it like X-Api-Key: ${GATEWAY_KEY}.";
  if (OWN_HEADERS.test(name)) return `The bridge sets the header ${name} itself. Remove it.`;
  if (api === 'rest' && name.toLowerCase() === 'authorization') {
    return "Over REST, Remedy's own token takes the header Authorization. The gateway must take its key in another.";
  }
  return HEADER_VALUE.test(value) ? undefined : `The header ${name} may hold only ASCII characters, and no line break.`;
}
