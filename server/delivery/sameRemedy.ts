// When Remedy's address changes, our markers show whether it still leads to the same Remedy.
import { isSameRemedy } from '../core/answers/sameRemedy.js';
import { byNumber } from '../core/qualification.js';
import { Database } from '../database/database.js';
import { LINK_DOWN } from '../remedy/classify.js';
import type { Remedy } from '../remedy/remedy.js';
import { RemedyError } from '../remedy/remedyError.js';
import { knownAddresses, ownSamples, storeAddresses } from '../store/addresses.js';
import { pluck } from '../util/collections.js';
import { digest } from '../util/digest.js';

/** Throws unless our incidents are at this address. Unless it only `looks`, it remembers that they are. */
export async function requireSameRemedy(
  database: Database,
  url: string,
  remedy: Remedy,
  { looks = false } = {},
): Promise<void> {
  const known = await knownAddresses(database);
  if (known.includes(digest(url))) return;
  // The first address is where the incidents were made.
  const samples = known.length === 0 ? [] : await ownSamples(database);
  const numbers = pluck(samples, 'number');
  if (
    !isSameRemedy(
      samples,
      numbers.length === 0 ? new Map() : await remedy.markersIn(numbers.map(byNumber).join(' OR ')),
    )
  ) {
    throw new RemedyError(
      `Remedy's address has changed, and incidents such as ${numbers[0]} are not the bridge's there. Nothing is read or ` +
        'written. If it is another Remedy, run: zabbix-remedy incidents drop-links. If it is the same: zabbix-remedy incidents keep-links',
      { ...LINK_DOWN, unsent: true },
    );
  }
  if (!looks) await database.exclusive((tx) => storeAddresses(tx, [...(samples.length > 0 ? known : []), digest(url)]));
}
