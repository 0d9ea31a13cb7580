import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect } from 'chai';
import { loadConfig } from '../../../server/config/config.js';
import { createLog } from '../../../server/util/log.js';

const BASE = 'zabbix:\n  database: mysql://zabbix:pw@db/zabbix\nlisten:\n  token: abc\n';

describe('the configuration', () => {
  let dir: string;
  before(() => (dir = mkdtempSync(join(tmpdir(), 'config-'))));
  after(() => rmSync(dir, { recursive: true }));
  const load = (content: string | Buffer, env = {}) => {
    writeFileSync(join(dir, 'config.yaml'), content);
    return loadConfig(join(dir, 'config.yaml'), env);
  };

  it("has the specification's time-outs and listens on loopback by default", () => {
    const { remedy, protocol, listen } = load(BASE);
    expect([remedy.timeout, protocol.timeout, listen.media]).to.deep.equal(['20s', '25s', '127.0.0.1:10151']);
  });

  it('takes JSON, and finds files beside itself', () => {
    const json = {
      zabbix: { database: 'mysql://a@b/c' },
      listen: { token: 'x' },
      remedy: { concurrency: 3 },
      rules: 'r.yaml',
    };
    const config = load(JSON.stringify(json, null, '\t'));
    expect([config.remedy.concurrency, config.rules]).to.deep.equal([3, join(dir, 'r.yaml')]);
  });

  it('fills in the environment once, and keeps a password inside its URL', () => {
    const text = `${BASE.replace(':pw@', ':${PW}@')}remedy:\n  password: \${PW}\n  company: $\${PW}\n  concurrency: \${N}`;
    const { zabbix, remedy } = load(text, { PW: 'a@/#${N}', N: '4' });
    expect(zabbix.database).to.equal('mysql://zabbix:a%40%2F%23%24%7BN%7D@db/zabbix');
    expect(remedy).to.include({ password: 'a@/#${N}', company: '${PW}', concurrency: 4 });
  });

  it("takes a gateway's headers from the environment, and a client certificate from beside itself", () => {
    const { remedy } = load(`${BASE}remedy:\n  cert: c.pem\n  headers: { key: '\${K}', X-Stage: 01 }`, { K: 'a b' });
    expect(remedy).to.deep.include({ cert: join(dir, 'c.pem'), headers: { key: 'a b', 'X-Stage': '01' } });
  });

  const unusable: [string, RegExp][] = [
    ['headers: { X-Key: "Secret1\\r\\nX-Other: 1" }', /:6: .*X-Key.*line break/],
    ['headers: { "X-Key Secret1": a }', /:6: .*not a header's name/],
    ['headers: { Content-Length: Secret1 }', /Content-Length itself/],
    ['api: rest\n  headers: { authorization: Secret1 }', /:7: Over REST/],
    ['key: k.pem', /needs remedy\.cert/],
  ];
  for (const [lines, message] of unusable) {
    it(`refuses ${JSON.stringify(lines)}`, () => {
      expect(() => load(`${BASE}remedy:\n  ${lines}`))
        .to.throw(message)
        .with.property('message')
        .not.include('Secret1');
    });
  }

  it('keeps unquoted texts as they were typed', () => {
    const { remedy } = load(`${BASE}remedy:\n  password: 007\n  username: no\n  company: 1.10\n  proxy:\n`);
    expect(remedy).to.include({ password: '007', username: 'no', company: '1.10', proxy: '' });
  });

  const text = `${BASE}remedy:\n  company: Müller & Söhne\n`;
  const saved = {
    'a byte-order mark': Buffer.from(`\uFEFF${text}`),
    CRLF: Buffer.from(text.replaceAll('\n', '\r\n')),
    'UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'UTF-16 without a mark': Buffer.from(text, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  };
  for (const [name, bytes] of Object.entries(saved)) {
    it(`loads the same with ${name}`, () => expect(load(bytes)).to.deep.equal(load(text)));
  }

  const mistakes: [string | Buffer, string][] = [
    [Buffer.from(text, 'latin1'), 'config.yaml:6: This line is not UTF-8'],
    [`${BASE}remedy:\n  timout: 5s`, 'config.yaml:6: Unknown key "remedy.timout". Did you mean "timeout"?'],
    [`${BASE}remedy:\n  timeout: soon`, 'config.yaml:6: remedy.timeout must be a duration'],
    [`${BASE}remedy:\n  timeout: 0s`, 'remedy.timeout must be above 0'],
    [`${BASE}remedy:\n  concurrency: many`, 'remedy.concurrency must be a whole number'],
    [`${BASE}remedy:\n  password: \${UNSET}`, 'config.yaml:6: remedy.password uses the environment variable UNSET'],
    [`${BASE}remedy:\n  password: @hunter2`, 'config.yaml:6:'],
    [`${BASE}remedy:\n  password: *hunter2`, 'Put a text in quotes'],
    [`${BASE}remedy:\n\tpassword: hunter2`, 'A tab is used to indent'],
    [BASE.replace('token: abc', 'http: 127.0.0.1:1'), '"listen.token" is missing'],
  ];
  for (const [content, message] of mistakes) {
    it(`says ${message}`, () => {
      expect(() => load(content))
        .to.throw(message)
        .with.property('message')
        .not.include('hunter2');
    });
  }
});

describe('the log', () => {
  for (const isTTY of [true, false]) {
    it(`keeps users' text on one line ${isTTY ? 'on a terminal' : 'in JSON'}`, async () => {
      const stream = Object.assign(new PassThrough(), { isTTY });
      createLog('info', stream).info('one\ntwo \x1b[31m %s', { eventid: '7' });
      const line = String((await once(stream, 'data'))[0]).trimEnd();
      expect(line).to.not.include('\n').and.not.include('\x1b');
      if (isTTY) expect(line).to.match(/ info +one\\u000atwo .* eventid=7$/);
      else expect(JSON.parse(line)).to.include({ level: 'info', message: 'one\ntwo \x1b[31m %s', eventid: '7' });
    });
  }
});
