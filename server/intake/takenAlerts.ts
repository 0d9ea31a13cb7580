import { digest } from '../util/digest.js';
import { isPending, kindOf, problemOf, type Alert } from '../zabbix/alerts.js';

/** What the webhook knows of an alert. Zabbix has no macro for the alert's own ID. */
export interface AlertRequest {
  readonly eventid: string;
  readonly recoveryid?: string;
  readonly kind: 'problem' | 'recovery' | 'update';
  readonly sendto: string;
  readonly subject: string;
  readonly message: string;
}

/** What became of an alert at its intake. */
export type Fate = 'queued' | 'echo';

const REMEMBERED = 20_000;
/** An alert that Zabbix has not sent by then is looked up like any other. */
const REMEMBERED_MS = 60_000;

/**
 * The alerts that the scan has dealt with before Zabbix got round to sending them. In a storm that is nearly all, and
 * their webhooks need no query.
 */
export class TakenAlerts {
  private readonly taken = new Map<string, { fate: Fate; at: number }>();

  remember(alerts: readonly Alert[], fate: Fate): void {
    for (const alert of alerts.filter(isPending)) {
      const key = keyOf({ ...alert, eventid: problemOf(alert), kind: kindOf(alert) });
      this.taken.set(key, { fate, at: performance.now() });
    }
    for (const key of this.taken.keys()) {
      if (this.taken.size <= REMEMBERED) break;
      this.taken.delete(key);
    }
  }

  /** Each alert answers one request. */
  recall(request: AlertRequest): Fate | undefined {
    const key = keyOf(request);
    const known = this.taken.get(key);
    this.taken.delete(key);
    return known && performance.now() - known.at < REMEMBERED_MS ? known.fate : undefined;
  }
}

function keyOf({ eventid, kind, sendto, message }: Record<'eventid' | 'kind' | 'sendto' | 'message', string>): string {
  return digest(eventid, kind, sendto, message);
}
