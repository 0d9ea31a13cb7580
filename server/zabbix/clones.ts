import type { Sql } from '../database/database.js';
import { expandMacros, MacroError } from './macros.js';
import { bridgeUrlsIn, type MediaType } from './mediaTypes.js';

/** A copy of our media type: for other wording, or for a test against another Remedy or bridge. */
export interface Clone extends MediaType {
  /** The parameter by which it leads elsewhere, if it does. */
  readonly differs?: 'remedy_url' | 'bridge_url';
}

/** `remedyUrl` is the one in use, which the configuration file may have set. Without an original, none differs. */
export async function clonesOf(
  sql: Sql,
  original: MediaType | undefined,
  types: readonly MediaType[],
  remedyUrl: string,
): Promise<Clone[]> {
  const others = types.filter((type) => type !== original);
  if (!original || others.length === 0) return others;
  const remedies = [...(await addresses(sql, original.parameters.remedy_url)), ...(await addresses(sql, remedyUrl))];
  const bridges = await addresses(sql, original.parameters.bridge_url);
  const clones: Clone[] = [];
  for (const type of others) {
    const sameRemedy = (await addresses(sql, type.parameters.remedy_url)).every((url) => remedies.includes(url));
    const sameBridge = (await addresses(sql, type.parameters.bridge_url)).some((url) => bridges.includes(url));
    clones.push({ ...type, differs: !sameRemedy ? 'remedy_url' : sameBridge ? undefined : 'bridge_url' });
  }
  return clones;
}

/** A parameter's addresses, each in one spelling. */
async function addresses(sql: Sql, parameter = ''): Promise<string[]> {
  const text = await expandMacros(sql, parameter).catch((error: unknown) => {
    if (error instanceof MacroError) return parameter;
    throw error;
  });
  return bridgeUrlsIn(text).map((url) => (URL.canParse(url) ? new URL(url).href : url).replace(/\/+$/, ''));
}
