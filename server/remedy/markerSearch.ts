import { OutOfSight, type Creation } from '../core/incident.js';
import { byNumber } from '../core/qualification.js';
import type { UseRemedy } from './client.js';
import { HeldBack } from './link.js';
import type { Period, Way } from './markerWays.js';
import type { Remedy } from './remedy.js';
import { isRefusal, RemedyError } from './remedyError.js';

/** A way must be refused for this long, while a worse one answers, before the worse one's "none" is believed. */
const REFUSED_MS = 5000;
/** Periods are widened to multiples of this, so that neighbours can share a listing. */
const GRID_MS = 300_000;
const LISTING_KEPT_MS = 60_000;
const TESTED_ON = 3;

export interface Wanted extends Period {
  readonly marker: string;
  /** A search that began before this time is too old to answer. */
  readonly notBefore: number;
}

export interface Found {
  /** Lowest first. */
  readonly numbers: readonly string[];
  readonly way: Way;
}

export interface SearchSite {
  readonly use: UseRemedy;
  /** Best first. */
  ways(): readonly Way[];
  /** Some of our incidents that are not known to have ended, newest first. Those from before `time` are preferred. */
  ownIncidents(time: number): Promise<Creation[]>;
  now(): number;
}

interface Listing extends Period {
  readonly way: string;
  readonly startedAt: number;
  readonly markers: Promise<Map<string, string[]>>;
  usedAt: number;
}

/** Finds the incidents that have a marker. It says "none" only by a search that has just found another of ours. */
export class MarkerSearch {
  private listings: Listing[] = [];
  private underWay?: Promise<unknown>;
  private readonly refusedSince = new Map<string, number>();

  constructor(private readonly site: SearchSite) {}

  /** Fails with a refusal where the site allows no way at all, and with `OutOfSight` where it shows us no incident. */
  async find(wanted: Wanted): Promise<Found> {
    const refused = new Map<Way, RemedyError>();
    for (const way of this.site.ways()) {
      let markers: Map<string, string[]>;
      try {
        markers = await (way.findsAll ? this.shared(way, wanted) : this.search(way, wanted));
      } catch (error) {
        if (!isAnswer(error)) throw error;
        refused.set(way, error);
        continue;
      }
      this.refusedSince.delete(way.name);
      const numbers = (markers.get(wanted.marker) ?? []).toSorted();
      const [premature] = [...refused].filter(([better, error]) => !this.isLasting(better, error));
      if (numbers.length === 0 && premature) throw premature[1];
      return { numbers, way };
    }
    const errors = [...refused.values()];
    throw errors.find((error) => !isRefusal(error)) ?? (errors.at(-1) as RemedyError);
  }

  private isLasting(way: Way, error: RemedyError): boolean {
    const since = this.refusedSince.get(way.name) ?? performance.now();
    this.refusedSince.set(way.name, since);
    return error.failure.kind === 'permanent' || performance.now() - since >= REFUSED_MS;
  }

  /** A storm leaves many creates in doubt, and many incidents to list. One listing at a time serves all that it can. */
  private async shared(way: Way, wanted: Wanted): Promise<Map<string, string[]>> {
    for (;;) {
      // One from the future was timed by a clock that has been set back, and would pass for fresh.
      this.listings = this.listings.filter(
        ({ usedAt, startedAt }) => performance.now() - usedAt < LISTING_KEPT_MS && startedAt < this.site.now() + 1000,
      );
      const notBefore = Math.min(wanted.notBefore, this.site.now());
      const fitting = this.listings.findLast(
        (listing) => listing.way === way.name && covers(listing, { ...wanted, notBefore }),
      );
      if (fitting || !this.underWay) {
        const listing = fitting ?? this.list(way, wanted);
        listing.usedAt = performance.now();
        return listing.markers;
      }
      await this.underWay;
    }
  }

  private list(way: Way, wanted: Wanted): Listing {
    const period = { from: Math.floor(wanted.from / GRID_MS) * GRID_MS, to: Math.ceil(wanted.to / GRID_MS) * GRID_MS };
    const startedAt = this.site.now();
    const listing = {
      ...period,
      way: way.name,
      startedAt,
      usedAt: 0,
      markers: this.search(way, wanted, period),
    };
    const outdated = (old: Listing): boolean => old.way === way.name && old.from >= period.from && old.to <= period.to;
    this.listings = [...this.listings.filter((old) => !outdated(old)), listing];
    this.underWay = listing.markers
      .catch(() => (this.listings = this.listings.filter((other) => other !== listing)))
      .finally(() => (this.underWay = undefined));
    return listing;
  }

  /** An empty list looks the same whether there is nothing, the account sees nothing, or the site ignores the way. */
  private async search(way: Way, wanted: Wanted, period: Period = wanted): Promise<Map<string, string[]>> {
    // Those from just before the write were made with its settings.
    const own = await this.site.ownIncidents(wanted.from);
    if (way.needsPrecedent && !own.some(({ createdAt }) => createdAt <= wanted.from)) {
      throw new RemedyError(`No earlier incident shows that the search by ${way.name} works.`, {
        kind: 'permanent',
        scope: 'call',
      });
    }
    return this.site.use(async (remedy) => {
      await prove(remedy, way, own);
      const markers = await way.search(remedy, wanted.marker, period);
      await prove(remedy, way, own);
      return markers;
    });
  }
}

/** Throws unless this way finds one of our newest incidents. Before the first, there is nothing to go by. */
async function prove(remedy: Remedy, way: Way, own: readonly Creation[]): Promise<void> {
  const findsOne = async (some: readonly Creation[]): Promise<boolean> => {
    const each = some.slice(0, TESTED_ON).map((incident) => [byNumber(incident.number), way.test?.(incident)]);
    const qualification = each.map((terms) => `(${terms.filter(Boolean).join(' AND ')})`).join(' OR ');
    return (await remedy.search(qualification, 1)).length > 0;
  };
  if (own.length === 0 || (await findsOne(own))) return;
  const listed = await remedy.getMany(own.map(({ number }) => number));
  const visible = own.filter(({ number }) => listed.some((incident) => incident.number === number));
  if (visible.length > 0 && (await findsOne(visible))) return;
  const { number = '' } = visible[0] ?? own[0] ?? {};
  if (visible.length === 0 && !(await remedy.get(number))) {
    throw new OutOfSight(`Remedy shows none of our latest incidents, such as ${number}, so a search proves nothing.`);
  }
  throw new RemedyError(`The search by ${way.name} does not find ${number}.`, {
    kind: 'transient',
    scope: 'call',
  });
}

function covers(listing: Listing, { from, to, notBefore }: Wanted): boolean {
  return listing.startedAt >= notBefore && listing.from <= from && listing.to >= to;
}

/** Whether the search was turned down, so that one in other words may fare better. */
function isAnswer(error: unknown): error is RemedyError {
  if (!(error instanceof RemedyError) || error instanceof HeldBack) return false;
  const { scope, unsent } = error.failure;
  return scope === 'call' || (scope === 'link' && !unsent);
}
