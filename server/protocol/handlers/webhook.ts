import { DatabaseError } from '../../database/database.js';
import type { Uses } from '../../delivery/parts.js';
import type { AlertRequest } from '../../intake/takenAlerts.js';
import type { Webhook } from '../../intake/webhook.js';
import { UserError } from '../../util/errors.js';
import type { JsonObject } from '../json.js';
import { Refusal } from '../limits.js';
import { checked, checkedId } from '../schemas.js';

/** Within the media type's time-out. */
const TEST_MS = 8000;

export async function acceptAlert({ remedy }: Uses<'remedy'>, webhook: Webhook, body: JsonObject): Promise<object> {
  const request = checked<AlertRequest>('alert', body);
  const recoveryid = request.recoveryid === undefined ? undefined : checkedId(request.recoveryid);
  const progress = await webhook
    .accept({ ...request, eventid: checkedId(request.eventid), recoveryid })
    .catch((error) => {
      throw error instanceof UserError && !(error instanceof DatabaseError) ? new Refusal(error.message) : error;
    });
  if (progress?.state === 'failed' || progress?.state === 'dropped') throw new Refusal(progress.reason);
  if (progress?.state === 'held') return { action: 'nothing', reason: progress.reason };
  if (progress?.state !== 'done') return { action: 'queued', reason: 'Queued' };
  const { action, reason, externalid } = progress;
  return { action, reason, ...(externalid && { incident: externalid, url: remedy.urlOf(externalid) }) };
}

/** Answers the media type's Test button. */
export async function testLinks({ remedy }: Uses<'remedy'>): Promise<object> {
  const problem = await remedy.problemWithin(TEST_MS);
  if (problem) throw new Refusal(`The bridge can be reached, but Remedy cannot: ${problem}`);
  return { action: 'nothing', reason: 'The bridge and Remedy can both be reached. No incident was created.' };
}
