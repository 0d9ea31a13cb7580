import type { Config } from '../config/config.js';
import type { Creation, FieldValues } from '../core/incident.js';
import { byDate, bySubmitter } from '../core/qualification.js';
import type { Remedy } from './remedy.js';

/** How far Remedy's clock may be from ours. Half of it is allowed to the incidents that a way is tested on. */
export const SKEW_MS = 600_000;
/** More than one match is already a duplicate. */
const MAX_MARKED = 100;

/** When a create may have reached Remedy. */
export interface Period {
  readonly from: number;
  readonly to: number;
}

/** One way to find the incidents that have a marker. */
export interface Way {
  /** Completes "by …". */
  readonly name: string;
  /** Whether a search finds every marker of its period, and not just the one that was asked for. */
  readonly findsAll: boolean;
  /** Set where it finds only what was created with today's settings. */
  readonly needsPrecedent?: boolean;
  /** Set where it may not find an incident until some time after its creation. */
  readonly mayLag?: boolean;
  search(remedy: Remedy, marker: string, period: Period): Promise<Map<string, string[]>>;
  /** What an incident of ours must match for this way to be of any use at the site. */
  test?(own: Creation): string;
}

export type MarkerSettings = Pick<Config['remedy'], 'api' | 'markerField'>;

/** The site's own field for the marker, if it has one, as a create takes it. */
export function markerFields({ api, markerField }: MarkerSettings, marker: string): FieldValues {
  return api === 'rest' && markerField ? { [markerField]: { value: marker, origin: 'remedy.markerField' } } : {};
}

/** The ways, best first. */
export function markerWays(settings: MarkerSettings, username: string): Way[] {
  const account = bySubmitter(username);
  return [
    ...Object.keys(markerFields(settings, '')).map(byField),
    byTime('the time of sending and our account', [account]),
    byTime('the time of sending', []),
    {
      name: "the text of all incidents' notes",
      findsAll: false,
      mayLag: true,
      search: async (remedy, marker) => only(marker, await remedy.findByMarker(marker)),
    },
  ];
}

function byField(field: string): Way {
  return {
    name: `the field ${field}`,
    needsPrecedent: true,
    findsAll: false,
    search: async (remedy, marker) => only(marker, await remedy.search(`'${field}' = "${marker}"`, MAX_MARKED)),
    test: () => `'${field}' != $NULL$`,
  };
}

function byTime(name: string, conditions: readonly string[]): Way {
  const between = (from: number, to: number): string =>
    [byDate('Submit Date', '>=', from), byDate('Submit Date', '<=', to), ...conditions].join(' AND ');
  return {
    name,
    findsAll: true,
    search: (remedy, _marker, { from, to }) => remedy.markersIn(between(from - SKEW_MS, to + SKEW_MS)),
    test: ({ createdAt }) => between(createdAt - SKEW_MS / 2, createdAt + SKEW_MS / 2),
  };
}

function only(marker: string, incidents: readonly { number: string }[]): Map<string, string[]> {
  return new Map([[marker, incidents.map(({ number }) => number)]]);
}
