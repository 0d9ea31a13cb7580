import type { Announcements } from '../../sync/announcements.js';
import { parseRequest } from '../json.js';
import { Refusal } from '../limits.js';

/** Answers `POST /changed`. */
export async function changed(announcements: Announcements, body: Buffer, query: URLSearchParams): Promise<object> {
  const number = query.get('incident') ?? (await parseRequest(body)).incident;
  if (typeof number !== 'string' || !/^[!-~]{1,255}$/.test(number)) {
    throw new Refusal('Name the incident as {"incident": "INC000000000123"}, or as ?incident=INC000000000123.');
  }
  return announcements.announce(number);
}
