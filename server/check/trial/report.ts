import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readBytes } from '../../config/textFile.js';
import { decodeXml } from '../../config/xmlFile.js';
import type { ReplyHeaders } from '../../remedy/body.js';
import type { HttpReply, HttpRequest } from '../../remedy/http.js';
import { hiding, secretsOf } from '../../remedy/quote.js';
import type { RemedyConnection } from '../../remedy/remedy.js';
import { TOKEN, TOKEN_LIKE } from '../../remedy/rest/session.js';
import { packageVersion } from '../../util/packageFiles.js';
import type { Finding } from '../finding.js';
import type { TrialPlan } from './testIncident.js';

/** It has the shape of a token, so that a replay can log in. */
const TOKEN_STAND_IN = 'the-token-is-left-out';

export interface Exchange {
  readonly method: string;
  readonly path: string;
  readonly soapAction?: string;
  readonly body?: string;
  /** Absent where none came. */
  readonly reply?: HttpReply;
  readonly error?: string;
}

/** What a trial started from, and what it came to. */
export interface Outcome {
  readonly plan: TrialPlan;
  readonly rules?: { readonly file: string; readonly text: string };
  /** The user's answer each time that the trial asked for the incident to be assigned. */
  readonly assigned: readonly boolean[];
  readonly findings: readonly Finding[];
}

/** Enough to run the trial again without the site. */
export interface Report extends Outcome {
  readonly format: 1;
  readonly version: string;
  /** Of `remedy.url`. */
  readonly path: string;
  readonly connection: Pick<RemedyConnection, 'createService' | 'incidentService' | 'passingErrors' | 'finalErrors'>;
  /** The files of `remedy.wsdlDir`, by name. */
  readonly wsdlFiles?: Readonly<Record<string, string>>;
  readonly exchanges: readonly Exchange[];
}

/** Keeps the exchanges of a connection, and writes them down without its secrets. */
export class Recorder {
  private readonly exchanges: Exchange[] = [];
  private readonly tokens: string[] = [];

  constructor(private readonly connection: RemedyConnection) {}

  readonly observe = ({ method, path, headers, body }: HttpRequest, outcome: HttpReply | Error): void => {
    const request = { method, path, soapAction: headers?.soapaction, body };
    if (outcome instanceof Error) return void this.exchanges.push({ ...request, error: outcome.message });
    const isLogin = path.endsWith('/jwt/login') && outcome.status < 300;
    if (isLogin && TOKEN.test(outcome.text.trim())) this.tokens.push(outcome.text.trim());
    const text = isLogin ? outcome.text.replace(TOKEN_LIKE, TOKEN_STAND_IN) : outcome.text;
    this.exchanges.push({ ...request, reply: { status: outcome.status, headers: harmless(outcome.headers), text } });
  };

  /** The report, as JSON. */
  text(outcome: Outcome): string {
    const { url, createService, incidentService, passingErrors, finalErrors, wsdlDir } = this.connection;
    const { pathname, search } = new URL(url);
    const hide = hiding([...secretsOf(this.connection), ...this.tokens]);
    const report: Report = {
      format: 1,
      version: packageVersion(),
      path: pathname + search,
      connection: { createService, incidentService, passingErrors, finalErrors },
      ...outcome,
      wsdlFiles: wsdlDir ? wsdlFilesIn(wsdlDir) : undefined,
      exchanges: this.exchanges,
    };
    const withoutSecrets = (_key: string, value: unknown): unknown =>
      typeof value === 'string' ? hide(value).replace(/(;jsessionid=)[\w.!-]+/gi, '$1***') : value;
    return `${JSON.stringify(report, withoutSecrets, 2)}\n`;
  }
}

/** Any other header may hold a cookie or a key, and so may the query of a redirect. */
function harmless(headers: ReplyHeaders): ReplyHeaders {
  const { 'content-type': type, 'retry-after': wait, location } = headers;
  return { 'content-type': type, 'retry-after': wait, location: location && String(location).replace(/[?;#].*/s, '') };
}

function wsdlFilesIn(folder: string): Record<string, string> {
  const names = readdirSync(folder).filter((name) => name.endsWith('.wsdl'));
  return Object.fromEntries(names.map((name) => [name, decodeXml(readBytes(join(folder, name)), name)]));
}
