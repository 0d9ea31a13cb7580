import type { Uses } from '../../delivery/parts.js';
import { changesAfter, lastChangeId, type Change } from '../../store/changes.js';
import { Loop } from '../../util/loop.js';
import { problemsFor } from '../../zabbix/access.js';
import { authenticate } from '../../zabbix/users.js';
import { Refusal } from '../limits.js';
import type { Call, Peer } from '../router.js';
import { checkedId } from '../schemas.js';

interface Subscription {
  readonly sid: string;
  readonly eventids?: ReadonlySet<string>;
  after: bigint;
  checkedAt: number;
}

const BATCH = 200;
const SESSION_CHECK_MS = 2000;
const CHANGE_NAMES: Record<string, string> = { NEW: 'created', ATTACHED: 'attached', MODIFIED: 'modified' };

/** Pushes ticket changes to subscribers. It reads them from the database, so it has those of every bridge. */
export class Feed {
  readonly loop: Loop;
  private readonly subscriptions = new Map<Peer, Subscription>();

  constructor(private readonly parts: Uses<'database' | 'log' | 'remedy'>) {
    this.loop = new Loop('Pushing changes', 300, parts.log, () => this.push());
  }

  async subscribe({ request, peer }: Call<{ sid: string; eventids?: unknown[] }>): Promise<object> {
    if (!peer) throw new Refusal('media.subscribe needs a WebSocket.');
    const { database } = this.parts;
    const eventids = request.eventids && new Set(request.eventids.map(checkedId));
    this.subscriptions.set(peer, {
      sid: request.sid,
      eventids,
      after: await lastChangeId(database),
      checkedAt: performance.now(),
    });
    return {};
  }

  private async push(): Promise<number | undefined> {
    for (const peer of this.subscriptions.keys()) if (!peer.isOpen()) this.subscriptions.delete(peer);
    if (this.subscriptions.size === 0) return undefined;
    const subscriptions = [...this.subscriptions];
    const oldest = subscriptions.map(([, { after }]) => after).reduce((a, b) => (a < b ? a : b));
    const changes = await changesAfter(this.parts.database, oldest, BATCH);
    for (const [peer, subscription] of subscriptions) await this.serve(peer, subscription, changes);
    return changes.length === BATCH ? 20 : undefined;
  }

  private async serve(peer: Peer, subscription: Subscription, changes: readonly Change[]): Promise<void> {
    const { database, remedy } = this.parts;
    const news = changes.filter(({ changeid }) => BigInt(changeid) > subscription.after);
    if (news.length === 0 && performance.now() - subscription.checkedAt < SESSION_CHECK_MS) return;
    subscription.checkedAt = performance.now();
    const user = await authenticate(database, subscription.sid, 'event.get');
    if (typeof user === 'string') {
      this.subscriptions.delete(peer);
      peer.send({ response: 'failed', info: user });
      return peer.close('The session has ended.');
    }
    if (news.length === 0) return;

    const wanted = news.filter(
      ({ eventid, variables }) => variables.RL_STATUS !== 'NOTE' && (subscription.eventids?.has(eventid) ?? true),
    );
    const problemOf = await problemsFor(
      database,
      user,
      wanted.map(({ eventid }) => eventid),
    );
    const data = wanted
      .filter(({ eventid }) => typeof problemOf(eventid) !== 'string')
      .map(({ eventid, createdAt, variables }) => {
        const { Incident_Number: externalid = '', Status: status = '', Assignee: assignee = '' } = variables;
        const change = CHANGE_NAMES[variables.RL_STATUS ?? ''];
        const [group, url] = [variables.Assigned_Group ?? '', remedy.urlOf(externalid)];
        return { eventid, externalid, status, assignee, group, url, change, changedAt: Math.floor(createdAt / 1000) };
      });
    if (data.length > 0) peer.send({ push: 'media.change', data });
    subscription.after = BigInt(news.at(-1)?.changeid ?? subscription.after);
  }
}
