import { LONGEST_FLOOD_MS, type Flood } from '../core/flood.js';
import { parseDuration } from '../util/duration.js';
import { compileField } from './fields.js';
import type { FloodForm } from './form.js';
import { Place } from './place.js';
import { Scope, type Lookup } from './scope.js';
import { missingBrackets } from './slips.js';

export function compileFlood(form: FloodForm, scope: Scope, place: Place): (lookup: Lookup) => Flood {
  const periodMs = parseDuration(form.per);
  if (periodMs === 0 || periodMs > LONGEST_FLOOD_MS)
    place.at('per').refuse('The period must be above 0, and 7d at most.');
  const by = compileField(form.by ?? '', scope, place.at('by'));
  const hint = missingBrackets(by.constant ?? '', scope);
  if (hint) place.at('by').warn(`This is the same for every event.${hint}`);
  const { origin } = place;
  return (lookup) => ({ limit: form.limit, periodMs, origin, by: by.choose(lookup)?.value ?? '' });
}
