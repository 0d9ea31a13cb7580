import type { ExchangeError, HttpReply } from './http.js';
import type { Quote } from './quote.js';
import type { RemedyConnection } from './remedy.js';
import { type Failure, RemedyError } from './remedyError.js';

/** What a call was for. A `search` is a read with a qualification. */
export type Purpose = 'read' | 'search' | 'create' | 'modify';

/** An error that Remedy itself reported. */
export interface Fault {
  readonly number?: number;
  readonly text: string;
}

type SiteErrors = Pick<RemedyConnection, 'passingErrors' | 'finalErrors'>;

export const NO_SUCH_ENTRY = 302;
export const LINK_DOWN: Failure = { kind: 'transient', scope: 'link' };

const SERVER_UNREACHABLE = 90;
const ACCOUNT_REFUSED = new Set([149, 623, 624]);
/** The password is right, so trying again cannot lock the account. */
const CONNECTED_ELSEWHERE = new Set([9084, 9093]);
/** The mid tier gave up on the server, which may have gone on. It reads after a write, so time-outs of reads count. */
const INTERRUPTED = new Set([91, 92, 93, 94]);
const BAD_QUALIFICATION = new Set([313, 314, 1587, 1588, 4558]);
const BAD_FIELD_OR_VALUE = new Set([306, 307, 314, 326]);
const FIRST_WORKFLOW_NUMBER = 10_000;
const OUTAGE_STATUSES = new Set([401, 407, 408, 429, 502, 503, 504]);

/** A reply was cut off at the size limit, so asking for less may work. */
export class OversizedReply extends RemedyError {}

/** The one place that says what a failed call means, for every API. */
export class Classifier {
  constructor(
    private readonly route: string,
    private readonly quote: Quote,
    private readonly site: SiteErrors,
  ) {}

  /** No whole reply came. */
  exchange(error: ExchangeError, purpose: Purpose): RemedyError {
    const cause = this.quote(error.message);
    const advice = error.advice ? ` ${error.advice}` : '';
    if (error.stage === 'unsent') {
      return new RemedyError(`Cannot reach Remedy at ${this.route}: ${cause}.${advice}`, {
        ...LINK_DOWN,
        unsent: true,
      });
    }
    const message = `No usable answer from Remedy at ${this.route}: ${cause}.${advice}`;
    return error.stage === 'oversized'
      ? new OversizedReply(message, inDoubt(purpose, 'call'))
      : new RemedyError(message, inDoubt(purpose, 'silence'));
  }

  fault({ number, text }: Fault, purpose: Purpose, reply: HttpReply): RemedyError {
    // A gateway that sheds load may wrap its refusal in a fault.
    const shed = number === undefined && (reply.status === 429 || reply.status === 503);
    const failure = { ...(shed ? LINK_DOWN : ofFault(number, purpose, this.site)), ...retryAfter(reply) };
    const advice = failure.scope === 'credentials' ? ' (check the Remedy user name and password)' : '';
    return number === undefined
      ? new RemedyError(`Remedy failed without an error number: ${this.quote(text)}`, failure)
      : new RemedyError(`Remedy error ${number}: ${this.quote(text)}${advice}`, { ...failure, number });
  }

  /** A reply that is neither the result nor a fault, so probably not Remedy's own. */
  stranger(reply: HttpReply, purpose: Purpose, expected: string): RemedyError {
    const { status } = reply;
    return new RemedyError(
      `Expected ${expected} from ${this.route}, but got HTTP ${status} ${this.content(reply)}.${adviceFor(status)}`,
      { ...ofStatus(status, purpose), ...retryAfter(reply) },
    );
  }

  /** Remedy's own reply, without something that it must hold. */
  incomplete(lacking: string, purpose: Purpose): RemedyError {
    return new RemedyError(`Remedy's reply has no ${lacking}.`, inDoubt(purpose, 'call'));
  }

  missingService(service: string, text: string): RemedyError {
    return new RemedyError(`Remedy does not publish ${service}: ${this.quote(text)}`, LINK_DOWN);
  }

  private content({ status, headers, text }: HttpReply): string {
    if (status >= 300 && status < 400 && headers.location) {
      return `with a redirect to ${this.quote(String(headers.location).replace(/[?;#].*/s, ''))}`;
    }
    if (!text.trim()) return 'with an empty body';
    if (!/<(?:!doctype html|html|body)\b/i.test(text)) return `with "${this.quote(text)}"`;
    const title = /<(title|h1|body)\b[^<>]*>\s*([^<\s][^<]*)<\/\1/i.exec(text)?.[2];
    return title ? `with the HTML page "${this.quote(title)}"` : 'with an HTML page';
  }
}

/** Whether a reply says that the server is out of reach or refuses us, whatever was asked. */
export function isOutage(status: number, number: number | undefined): boolean {
  if (OUTAGE_STATUSES.has(status)) return true;
  if (number === undefined) return false;
  return (
    number === SERVER_UNREACHABLE || [INTERRUPTED, ACCOUNT_REFUSED, CONNECTED_ELSEWHERE].some((set) => set.has(number))
  );
}

function isWrite(purpose: Purpose): boolean {
  return purpose === 'create' || purpose === 'modify';
}

function inDoubt(purpose: Purpose, scope: Failure['scope']): Failure {
  return { kind: isWrite(purpose) ? 'unknown' : 'transient', scope };
}

function ofFault(number: number | undefined, purpose: Purpose, site: SiteErrors): Failure {
  if (number === undefined) return inDoubt(purpose, 'call');
  if (INTERRUPTED.has(number)) return inDoubt(purpose, 'silence');
  if (number === SERVER_UNREACHABLE || CONNECTED_ELSEWHERE.has(number)) return LINK_DOWN;
  if (ACCOUNT_REFUSED.has(number)) return { kind: 'transient', scope: 'credentials' };
  if (number === NO_SUCH_ENTRY) {
    // A create may have failed only to read its entry back. A modify's next attempt reads again and decides anew.
    return { kind: purpose === 'create' ? 'unknown' : 'transient', scope: 'call' };
  }
  const final =
    site.finalErrors?.includes(number) || (isAboutContent(number, purpose) && !site.passingErrors?.includes(number));
  return { kind: final ? 'permanent' : 'transient', scope: 'call' };
}

/** Remedy has thousands of numbers. One that is not known to be about the content is a refusal for now. */
function isAboutContent(number: number, purpose: Purpose): boolean {
  if (isWrite(purpose)) return number >= FIRST_WORKFLOW_NUMBER || BAD_FIELD_OR_VALUE.has(number);
  return purpose === 'search' && BAD_QUALIFICATION.has(number);
}

function ofStatus(status: number, purpose: Purpose): Failure {
  if (status === 401) return { kind: 'transient', scope: 'credentials' };
  if (status === 413) return { kind: isWrite(purpose) ? 'permanent' : 'transient', scope: 'call' };
  // Over REST a qualification travels in the URL, and one that is too long says nothing about other calls.
  if ((status === 414 || status === 431) && purpose === 'search') return { kind: 'permanent', scope: 'call' };
  if ((status >= 300 && status < 500) || status === 501 || status === 503) return LINK_DOWN;
  return inDoubt(purpose, 'silence');
}

function adviceFor(status: number): string {
  if (status === 401 || status === 403)
    return ' If a gateway wants a key or a client certificate, see remedy.headers and remedy.cert.';
  if (status === 407) return " Check the proxy's user name and password.";
  return (status >= 300 && status < 400) || status === 404 || status === 405 ? ' Check the Remedy URL.' : '';
}

function retryAfter({ headers }: HttpReply): Pick<Failure, 'retryAfterMs'> {
  const value = String(headers['retry-after']).trim();
  // A date is on the server's clock, which need not agree with ours.
  const now = Date.parse(String(headers.date)) || Date.now();
  const ms = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - now;
  return Number.isFinite(ms) ? { retryAfterMs: Math.max(0, ms) } : {};
}
