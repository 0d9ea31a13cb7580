import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { gzipSync } from 'node:zlib';
import { formatAddress, reachable } from '../../util/address.js';
import { messageOf } from '../../util/errors.js';
import { type Condition, type ConditionName, CONDITIONS } from './conditions.js';
import { Desk } from './desk.js';
import { Refusal } from './form.js';
import { type SimulatorOptions, STOCK_SITE } from './options.js';
import { RestFace } from './rest/face.js';
import { restForms } from './rest/forms.js';
import { Tokens } from './rest/tokens.js';
import { SOAP_PATH, SoapFace } from './soap/face.js';
import { publishedServices } from './soap/services.js';
import { stockWorkflow } from './stockSite.js';
import { type Answer, type ApiCall, type LogIn, type Operation, play, type Trouble } from './trouble.js';
import { routeWeb } from './web/routes.js';

export type { Operation, SimulatorOptions, Trouble };

const MAX_REQUEST_BYTES = 32 * 1024 * 1024;
const TOKEN_MS = 3_600_000;

export interface Simulator {
  /** The REST API, and the web page. */
  origin: string;
  /** The SOAP endpoint. */
  url: string;
  username: string;
  password: string;
  /** How long each call waits before it is carried out. */
  latencyMs: number;
  /** Asked as each call arrives. `text` is the request's body or, for a REST read, its qualification. */
  trouble?: (call: { operation: Operation; text: string }) => Trouble | undefined;
  /** Calls that arrived, whatever became of them. Fetching a WSDL or a field list is not a call, nor is a login. */
  calls: Record<Operation, number>;
  /** The REST tokens that were given out. */
  logins: number;
  refusedLogins: number;
  /** A locked account is refused whatever the password, until this is set back. */
  locked: boolean;
  peakInFlight: number;
  resetCounters(): void;
  expireTokens(): void;
  /** The tokens that have neither expired nor been given back. */
  liveTokens(): number;
  desk: Desk;
  /** Breaks the open connections and refuses new ones. */
  down(): Promise<void>;
  /** Listens again on the same port. */
  up(): Promise<void>;
  stop(): Promise<void>;
}

export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const simulator = new HttpSimulator({ ...(options.stockSite && STOCK_SITE), ...options });
  await simulator.up();
  return simulator;
}

class HttpSimulator implements Simulator {
  origin = '';
  url = '';
  username: string;
  password: string;
  latencyMs = 0;
  trouble?: Simulator['trouble'];
  condition: ConditionName = 'normal';
  calls = noCalls();
  logins = 0;
  refusedLogins = 0;
  locked = false;
  peakInFlight = 0;
  readonly desk: Desk;

  private readonly server: Server;
  private readonly soap: SoapFace;
  private readonly rest: RestFace;
  private readonly tokens: Tokens;
  private readonly sockets = new Set<Socket>();
  private readonly timers = new Set<NodeJS.Timeout>();
  private port: number;
  private inFlight = 0;
  private wrongPasswords = 0;

  constructor(private readonly options: SimulatorOptions) {
    const { monitorService = true, listsNotes = true, listsFields = true, tokenMs = TOKEN_MS, tls } = options;
    const { listsPeople = false, locationOnly = false, lacks } = options;
    this.username = options.username ?? 'zabbix';
    this.password = options.password ?? 'remedy';
    this.port = options.port ?? 0;
    this.desk = new Desk(options.now);
    if (options.stockSite) this.desk.routing = stockWorkflow;
    const logIn: LogIn = (...account) => this.logIn(...account);
    this.soap = new SoapFace(publishedServices({ monitorService, listsNotes, lacks }), this.desk, logIn);
    this.tokens = new Tokens(tokenMs, this.desk.now);
    this.rest = new RestFace(
      restForms(this.desk, { monitorService, listsNotes, listsPeople, user: () => this.username }),
      this.tokens,
      {
        fieldsAt: ['v1', 'v1.0'].filter((version) => listsFields === true || listsFields === version),
        locationOnly,
        logIn: (...account) => {
          logIn(...account);
          this.logins++;
        },
      },
    );
    this.server = tls
      ? createTlsServer({ ...tls, ca: tls.clientCa, requestCert: Boolean(tls.clientCa) })
      : createServer();
    this.server.on('request', (request, response) => {
      this.serve(request, response).catch((error: unknown) => send(response, { status: 500, body: messageOf(error) }));
    });
    this.server.on('connection', (socket) => {
      this.sockets.add(socket);
      socket.once('close', () => this.sockets.delete(socket));
    });
  }

  resetCounters(): void {
    this.calls = noCalls();
    this.logins = 0;
    this.refusedLogins = 0;
    this.peakInFlight = 0;
  }

  expireTokens(): void {
    this.tokens.expireAll();
  }

  liveTokens(): number {
    return this.tokens.live();
  }

  async up(): Promise<void> {
    if (this.server.listening) return;
    const host = this.options.host ?? '127.0.0.1';
    await once(this.server.listen(this.port, host), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    this.origin = `${this.options.tls ? 'https' : 'http'}://${formatAddress(reachable({ host, port: this.port }))}`;
    this.url = this.origin + SOAP_PATH;
  }

  async down(): Promise<void> {
    if (!this.server.listening) return;
    const closed = [this.server, ...this.sockets].map((each) => new Promise((done) => each.once('close', done)));
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
    await Promise.all(closed);
  }

  async stop(): Promise<void> {
    await this.down();
    for (const timer of this.timers) clearTimeout(timer);
    this.timers.clear();
  }

  private logIn(username: string, password: string, authentication: string): void {
    const right =
      username === this.username &&
      password === this.password &&
      authentication === (this.options.authentication ?? '');
    this.wrongPasswords = right ? 0 : this.wrongPasswords + 1;
    this.locked ||= this.wrongPasswords >= (this.options.lockAfter ?? Infinity);
    if (right && !this.locked) return;
    this.refusedLogins++;
    if (this.locked) throw new Refusal(624, 'The user account is locked');
    throw username ? new Refusal(623, 'Authentication failed') : new Refusal(149, 'A user name must be supplied');
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await readBody(request);
    if (body === undefined) return send(response, { status: 413, body: 'The request is too large' });
    const { method = 'GET', headers } = request;
    if (Object.entries(this.options.headers ?? {}).some(([name, value]) => headers[name] !== value)) {
      return send(response, { status: 403, body: 'The gateway does not know this client' });
    }
    const incoming = { method, headers, body, url: new URL(request.url ?? '/', this.origin) };
    const routed = this.soap.route(incoming) ?? this.rest.route(incoming) ?? routeWeb(incoming, this);
    if ('operation' in routed) await this.perform(routed, body || (incoming.url.searchParams.get('q') ?? ''), response);
    else send(response, routed, this.options.gzip);
  }

  /** Like a real server, it carries a call out even if the caller has gone meanwhile. */
  private async perform(call: ApiCall, text: string, response: ServerResponse): Promise<void> {
    const { operation } = call;
    const condition: Condition = CONDITIONS[this.condition];
    this.calls[operation]++;
    this.peakInFlight = Math.max(this.peakInFlight, ++this.inFlight);
    try {
      const trouble = this.trouble?.({ operation, text }) ?? condition.trouble?.(operation, text);
      await new Promise<void>((resolve) => this.later(this.latencyMs + (condition.delayMs ?? 0), resolve));
      const outcome = play(call, trouble, (ms, work) => this.later(ms, work));
      if (outcome === 'disconnect') response.destroy();
      else if (outcome !== 'hang') send(response, outcome, this.options.gzip);
      else if (!response.destroyed) await once(response, 'close');
    } finally {
      this.inFlight--;
    }
  }

  private later(ms: number, work: () => void): void {
    if (ms <= 0) return work();
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      work();
    }, ms);
    this.timers.add(timer);
  }
}

function noCalls(): Record<Operation, number> {
  return { create: 0, get: 0, list: 0, modify: 0, notes: 0 };
}

/** `undefined` if it is too large. */
function readBody(request: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_REQUEST_BYTES) chunks.push(chunk);
    });
    request.on('end', () => resolve(size <= MAX_REQUEST_BYTES ? Buffer.concat(chunks).toString() : undefined));
    request.on('error', reject);
  });
}

function send(response: ServerResponse, { status, headers, body = '' }: Answer, gzip = false): void {
  response.statusCode = status;
  for (const [name, value] of Object.entries(headers ?? {})) response.setHeader(name, value);
  if (!response.hasHeader('content-type')) response.setHeader('content-type', 'text/plain; charset=utf-8');
  if (gzip) response.setHeader('content-encoding', 'gzip');
  response.end(gzip ? gzipSync(body) : body);
}
