import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from './form.js';

export type Operation = 'create' | 'get' | 'list' | 'modify' | 'notes';

export type Trouble =
  /** The call is applied, and the connection breaks. */
  | { type: 'loseReply' }
  /** Error 92 comes back, and the call is applied `afterMs` later; with 0, before the answer. */
  | { type: 'lateCommit'; afterMs: number }
  /** The call is neither applied nor answered. */
  | { type: 'hang' }
  /** With `applied`, the fault comes from something that ran after the commit. */
  | { type: 'fault'; number?: number; text: string; applied?: boolean }
  | { type: 'http'; status: number; headers?: Record<string, string>; body?: string };

export interface Incoming {
  readonly method: string;
  readonly url: URL;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

/** Throws a `Refusal` unless these are the account's. */
export type LogIn = (username: string, password: string, authentication: string) => void;

export interface Answer {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
}

/** A call that an API has understood but not yet carried out. */
export interface ApiCall {
  readonly operation: Operation;
  /** Carries it out, or throws a `Refusal`. */
  run(): Answer;
  /** A refusal in this API's form. */
  refuse(refusal: Refusal): Answer;
}

/** Carries out a call as the trouble has it. `later` runs work after a delay. */
export function play(
  call: ApiCall,
  trouble: Trouble | undefined,
  later: (ms: number, work: () => void) => void,
): Answer | 'hang' | 'disconnect' {
  switch (trouble?.type) {
    case undefined:
      return attempt(call);
    case 'loseReply':
      attempt(call);
      return 'disconnect';
    case 'lateCommit':
      later(trouble.afterMs, () => attempt(call));
      return call.refuse(new Refusal(92, 'The update timed out, and the server may still complete it'));
    case 'hang':
      return 'hang';
    case 'fault':
      if (trouble.applied) attempt(call);
      return call.refuse(new Refusal(trouble.number, trouble.text));
    case 'http':
      return trouble;
  }
}

function attempt(call: ApiCall): Answer {
  try {
    return call.run();
  } catch (error) {
    if (error instanceof Refusal) return call.refuse(error);
    throw error;
  }
}
