import { unescape } from 'node:querystring';
import { Agent, request } from 'undici';
import type { Config } from '../config/config.js';
import { readTextFile } from '../config/textFile.js';
import { codeOf, messageOf, NOT_TLS, speaksNoTls, UserError } from '../util/errors.js';

const TIMEOUT_MS = 30_000;

/** Zabbix answered, and said no. Any other failure of a call leaves its outcome open. */
export class ApiRefusal extends UserError {
  constructor(
    method: string,
    readonly detail: string,
  ) {
    super(`Zabbix refused ${method}: ${detail}`);
  }
}

/** The call is sure not to have been carried out. */
export class ApiUnreachable extends UserError {}

const NOT_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$|CERT/;

interface Reply<T> {
  result?: T;
  error?: { message?: string; data?: string };
}

export class ZabbixApi {
  /** Without credentials. */
  readonly endpoint: string;
  /** For a web server that asks for a password of its own. */
  private readonly login: Record<string, string>;
  private readonly dispatcher: Agent;
  private known?: string;

  constructor(
    url: string,
    private readonly token: string,
    ca?: string,
  ) {
    if (!URL.canParse(url)) {
      throw new UserError('zabbix.url is not a web address. In a password, write # / ? % as %23 %2F %3F %25.');
    }
    const { origin, pathname, username, password } = new URL(url);
    this.endpoint = `${origin}${pathname.replace(/\/(\w+\.php)?$/, '')}/api_jsonrpc.php`;
    const credentials = Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64');
    this.login = username ? { authorization: `Basic ${credentials}` } : {};
    this.dispatcher = new Agent({ connect: { ca } });
  }

  /** The API of the configuration, if it has both the address and a token. */
  static of({ url, token, ca }: Config['zabbix']): ZabbixApi | undefined {
    return url && token ? new ZabbixApi(url, token, ca ? readTextFile(ca) : undefined) : undefined;
  }

  async version(): Promise<string> {
    this.known ??= await this.send<string>('apiinfo.version', {}, {}, {});
    return this.known;
  }

  async atLeast(major: number, minor: number): Promise<boolean> {
    const [ownMajor = 0, ownMinor = 0] = (await this.version()).split('.').map(Number);
    return ownMajor > major || (ownMajor === major && ownMinor >= minor);
  }

  async call<T = unknown>(method: string, params: object): Promise<T> {
    try {
      // Apache may drop the header, so the field is used for as long as Zabbix takes it.
      return (await this.atLeast(7, 2))
        ? await this.send<T>(method, params, {}, { authorization: `Bearer ${this.token}` })
        : await this.send<T>(method, params, { auth: this.token }, {});
    } catch (error) {
      // Zabbix may have been upgraded since.
      this.known = undefined;
      throw error;
    }
  }

  /** Whether the frontend's web server has this file. */
  async serves(path: string): Promise<boolean> {
    const options = { method: 'HEAD', dispatcher: this.dispatcher, signal: AbortSignal.timeout(TIMEOUT_MS) } as const;
    return (await request(new URL(path, this.endpoint), { ...options, headers: this.login })).statusCode === 200;
  }

  close(): Promise<void> {
    return this.dispatcher.destroy();
  }

  private async send<T>(method: string, params: object, fields: object, headers: Record<string, string>): Promise<T> {
    const where = `the Zabbix API at ${this.endpoint}`;
    let status: number, text: string;
    try {
      const response = await request(this.endpoint, {
        method: 'POST',
        headers: { 'content-type': 'application/json-rpc', ...this.login, ...headers },
        body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params, ...fields }),
        dispatcher: this.dispatcher,
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      [status, text] = [response.statusCode, await response.body.text()];
    } catch (error) {
      if (speaksNoTls(error)) throw new ApiUnreachable(`Cannot reach ${where}: ${NOT_TLS.cause}. ${NOT_TLS.advice}`);
      const Failure =
        method === 'apiinfo.version' || NOT_CONNECTED.test(codeOf(error) ?? '') ? ApiUnreachable : UserError;
      throw new Failure(`Cannot reach ${where}: ${messageOf(error)}. Check zabbix.url.`);
    }
    const reply = parseReply<T>(text);
    if (reply?.error) throw new ApiRefusal(method, reply.error.data ?? reply.error.message ?? '');
    if (reply?.result === undefined) {
      const refused = method === 'apiinfo.version' || (status >= 300 && status < 500) || status === 503;
      const advice =
        status === 401 ? loginAdvice('authorization' in headers) : "Set zabbix.url to the frontend's address.";
      throw new (refused ? ApiUnreachable : UserError)(
        `Instead of ${where}, something answered HTTP ${status}. ${advice}`,
      );
    }
    return reply.result;
  }
}

function loginAdvice(sentToken: boolean): string {
  return sentToken
    ? "From Zabbix 7.2 on, the token takes the Authorization header, so the web server's own login must exempt api_jsonrpc.php."
    : 'The web server wants a login of its own. Give the right one in zabbix.url, as in https://user:password@host/.';
}

function parseReply<T>(text: string): Reply<T> | undefined {
  try {
    return JSON.parse(text) as Reply<T>;
  } catch {
    return undefined;
  }
}
