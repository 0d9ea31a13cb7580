// What to do about a write that Remedy may or may not have applied: look for its marker.
import { announcesProblem, CREATE_INTENT, type Delivery, type OpenWrite, type Outcome } from '../../core/delivery.js';
import { OutOfSight } from '../../core/incident.js';
import type { Plan } from '../../core/plan.js';
import { HeldBack } from '../../remedy/link.js';
import type { Wanted } from '../../remedy/markerSearch.js';
import { isRefusal, RemedyError } from '../../remedy/remedyError.js';
import { stormCreatedBy } from '../../store/creations.js';
import { pluck } from '../../util/collections.js';
import { parseDuration } from '../../util/duration.js';
import { UserError } from '../../util/errors.js';
import { Claim } from '../claim.js';
import { observation, requireFullSight } from '../visibility.js';
import type { Entry } from './compose.js';
import { LOOK_AGAIN_MS } from './duplicateCheck.js';
import { giveUp, isOutOfTime, withTime } from './failure.js';
import { RuleEvaluation } from './ruleEvaluation.js';

const ATTEMPTS_AT_PRECAUTION = 10;

export class EarlierWrites {
  /** By incident. One listing of its work notes serves all deliveries of the claim. */
  private readonly listings = new Map<string, Promise<void>>();
  /** The incident of each marker that a listing has shown. */
  private readonly noted = new Map<string, string>();
  private listsNotes = false;

  constructor(private readonly claim: Claim) {}

  /** `undefined` where the delivery has no open write, or may make it again. */
  async lookForOpenWrite(delivery: Delivery, source?: Entry['source']): Promise<Outcome | undefined> {
    const { claim } = this;
    const { uncertain, attempts, trouble, reason } = delivery;
    if (!uncertain) return undefined;
    const found = await this.lookFor(delivery, uncertain, source);
    if (found) return found.state === 'again' ? withTime(claim, found, true) : found;
    // A write of unknown outcome is given up only here, when it has had its time to turn up.
    return !uncertain.refused && attempts > 1 && isOutOfTime(claim, trouble?.spentMs ?? 0)
      ? giveUp(claim, reason)
      : undefined;
  }

  /**
   * Done if the write is found. Otherwise another look later, until the settling time is over: then `undefined`. One that
   * Remedy refused needs no settling time.
   */
  async lookFor(delivery: Delivery, write: OpenWrite, source: Entry['source']): Promise<Outcome | undefined> {
    const { claim } = this;
    const { database, config } = claim.parts;
    const { startedAt } = claim;
    const settleMs = parseDuration(config.delivery.settle);
    const settled = write.refused ? write.since : database.clock.endOf(settleMs, write.since);
    // Only a search that starts after the settling time can show that nothing came.
    const notBefore = Math.max(startedAt >= settled ? settled : write.since, startedAt - LOOK_AGAIN_MS / 2);
    const wanted = { marker: delivery.marker, from: write.sentAfter, to: write.since + settleMs, notBefore };

    const creating = write.intent === CREATE_INTENT;
    const look = creating
      ? this.findIncident(delivery, wanted, source, write.refused)
      : this.findNote(delivery, write, source);
    const found = await look.catch((error: unknown) => {
      if (write.refused && cannotTell(claim, error)) {
        claim.doubted ||= creating && !isRefusal(error);
        return undefined;
      }
      if (!isRefusal(error)) throw error;
      if (!creating) return undefined;
      throw new UserError(
        `An incident may have been created, and Remedy refuses the search for it: ${error.message} Search the incidents' ` +
          `notes for ${delivery.marker}. If there is none, use queue retry --force; otherwise drop this delivery.`,
      );
    });
    if (found) return found;
    if (startedAt < settled)
      return { state: 'again', due: Math.min(database.now() + LOOK_AGAIN_MS, settled), uncertain: write };
    if (!creating && this.listsNotes) claim.unapplied = { number: write.intent, since: write.sentAfter };
    if (!creating || write.refused) return undefined;
    await requireFullSight(database);
    claim.doubted = true;
    return undefined;
  }

  /** Finds the incident of a delivery that was done before the database was restored to an earlier time. */
  async lookForForgottenCreate(delivery: Delivery, source: RuleEvaluation): Promise<Outcome | undefined> {
    const { claim } = this;
    if (!claim.held || !claim.mayRepeat(delivery) || !announcesProblem(source.kind) || delivery.place) return undefined;
    const { takenAt } = claim.held.lease;
    const wanted = { marker: delivery.marker, from: delivery.createdAt, to: takenAt, notBefore: takenAt };
    return this.findIncident(delivery, wanted, source).catch((error: unknown) =>
      error instanceof OutOfSight ? undefined : asPrecaution(claim, error),
    );
  }

  /** The same for work notes. `forgottenNoteOf` has the result. */
  async listForgottenNotes(number: string): Promise<void> {
    const { claim } = this;
    if (!claim.deliveries.some((delivery) => claim.mayRepeat(delivery))) return;
    await this.listNotes(number).catch((error: unknown) => asPrecaution(claim, error));
  }

  forgottenNoteOf({ marker }: Delivery): Plan | undefined {
    const number = this.noted.get(marker);
    if (number === undefined) return undefined;
    const reason = `The work note on ${number} was found by its marker, so it is not written again`;
    return { action: 'note', number, reason, isWritten: true };
  }

  private listNotes(number: string): Promise<void> {
    const { claim } = this;
    const list = async (): Promise<void> => {
      const doubtful = claim.deliveries.filter(
        (each) => each === claim.first || each.uncertain || claim.mayRepeat(each),
      );
      const markers = pluck(doubtful, 'marker');
      const found = await claim.search(() => claim.remedy((remedy) => remedy.markersInNotes(number, markers)));
      this.listsNotes = found !== undefined;
      for (const marker of found ?? []) this.noted.set(marker, number);
    };
    const listing = this.listings.get(number) ?? list();
    this.listings.set(number, listing);
    return listing;
  }

  private async findNote(
    delivery: Delivery,
    { intent: number }: OpenWrite,
    source: Entry['source'],
  ): Promise<Outcome | undefined> {
    const { claim } = this;
    claim.incident = number;
    // An incident that cannot be seen shows no notes either.
    if (!this.listings.has(number) && !(await claim.search(() => claim.read(number)))) return undefined;
    await this.listNotes(number);
    const plan = this.forgottenNoteOf(delivery);
    return plan && (source?.outcomeOf(plan) ?? { state: 'done', action: 'note', number, reason: plan.reason });
  }

  private async findIncident(
    delivery: Delivery,
    wanted: Wanted,
    source: Entry['source'],
    refused = false,
  ): Promise<Outcome | undefined> {
    const { claim } = this;
    const { database, markers } = claim.parts;
    const { numbers, way } = await claim.search(() => markers.find(wanted));
    const [number] = numbers;
    // A refused create is not waited for, and a text index may not show it yet.
    if (number === undefined && refused && way.mayLag) claim.doubted = true;
    if (number === undefined) return undefined;
    const at = database.now();
    const [incident] = await claim.remedy((remedy) => remedy.getMany([number]));
    // Searches are tested against this time, so it must be one that our own clock could have shown.
    const createdAt = Math.max(wanted.from, Math.min(incident?.createdAt ?? at, at));
    if (incident) claim.observed.push(observation({ ...incident, createdAt }, at));
    if (numbers.length > 1 && delivery === claim.first) claim.doubted = true;
    const reason = `${number} was found by its marker, so it is not created again`;
    return source?.outcomeOf({
      action: 'create',
      number,
      reason,
      storm: await stormCreatedBy(database, delivery.deliveryid),
    });
  }
}

/** A look that is only a precaution must not keep a problem from Remedy where the site never allows it. */
function cannotTell({ first }: Claim, error: unknown): boolean {
  const answered = error instanceof RemedyError && !(error instanceof HeldBack) && !error.failure.unsent;
  return (
    isRefusal(error) || (answered && error.failure.scope !== 'credentials' && first.attempts >= ATTEMPTS_AT_PRECAUTION)
  );
}

function asPrecaution(claim: Claim, error: unknown): undefined {
  if (cannotTell(claim, error)) return undefined;
  throw error;
}
