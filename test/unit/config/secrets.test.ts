import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../../server/config/config.js';
import { configText } from '../../../server/setup/configText.js';

const DATABASE = 'zabbix:\n  database: mysql://zabbix:pw@db/zabbix\n';
const BASE = `${DATABASE}listen:\n  token: abc\n`;
const GENERATED = '0123456789abcdef'.repeat(4);

/** For each secret key, a file that has `value` there. */
const PLACES: Record<string, (value: string) => string> = {
  'remedy.password': (value) => `${BASE}remedy:\n  password: ${value}\n`,
  'remedy.authentication': (value) => `${BASE}remedy:\n  authentication: ${value}\n`,
  'remedy.keyPassphrase': (value) => `${BASE}remedy:\n  keyPassphrase: ${value}\n`,
  'remedy.headers': (value) => `${BASE}remedy:\n  headers:\n    X-Api-Key: ${value}\n`,
  'zabbix.token': (value) => `${DATABASE}  token: ${value}\nlisten:\n  token: abc\n`,
  'listen.token': (value) => `${DATABASE}listen:\n  token: ${value}\n`,
  'listen.notifyToken': (value) => `${BASE}  notifyToken: ${value}\n`,
};

const MISREAD = [
  ...['&Secret1', '&Sec ret1', '*Secret1', '!Secret1', '!!Secret1', '! Secret1', '!', '!!binary Secret1'],
  ...['#Secret1', '  #Secret1', 'Sec #ret1', 'Secret1 #', '${PW}Sec #ret1', '|', '>-', '>Secret1', '|Secret1'],
  ...['{Secret1}', '{Sec: ret1}', '[Sec,ret1]', '[Secret1,]', '[ Secret1]', '[]', '[Secret1', '{Secret1', ']Secret1'],
  ...['@Secret1', '%Secret1', '`Secret1', ',Secret1', '- Secret1', '? Secret1', 'Sec: ret1', 'Secret1:'],
  ...['"Secret1', "'Sec'ret1", '"Sec\\ret1\\q"'],
];

describe('secrets in the configuration', () => {
  let dir: string;
  before(() => (dir = mkdtempSync(join(tmpdir(), 'config-'))));
  after(() => rmSync(dir, { recursive: true }));
  const load = (text: string) => {
    writeFileSync(join(dir, 'config.yaml'), text);
    return loadConfig(join(dir, 'config.yaml'), { PW: 'from #env' });
  };
  const refusalOf = (text: string) => {
    try {
      load(text);
      return 'It loads.';
    } catch (error) {
      return String(error).replaceAll(dir, '');
    }
  };
  const expectRefused = (text: string) =>
    expect(refusalOf(text), text)
      .to.match(/config\.yaml:\d+: .*quotes/)
      .and.not.match(/Sec|ret1/);

  for (const [key, fileWith] of Object.entries(PLACES)) {
    it(`asks for quotes where YAML would misread ${key}, and does not show it`, () => {
      for (const value of MISREAD) expectRefused(fileWith(value));
    });
  }

  it('does the same for a password in an address', () => {
    expectRefused(BASE.replace(':pw@', ':Sec #ret1@'));
    expectRefused(BASE.replace(':pw@', ':Sec # ret1@'));
    expectRefused(`${DATABASE}  url: https://web:Sec #ret1@host/\nlisten:\n  token: abc\n`);
    for (const proxy of ['user:12 #Secret1@proxy:8080', '&user:Secret1@proxy:8080', '#user:Secret1@proxy:8080']) {
      expectRefused(`${BASE}remedy:\n  proxy: ${proxy}\n`);
    }
  });

  it('does not show a secret that has become a key, or part of another value', () => {
    for (const remedy of [
      '{username: z, password:Secret1}',
      '{username: z, password=Secret1}',
      '{username: z, password Secret1}',
      '{username: z password:Secret1}',
      '{password: ab,Secret1}',
      '{password: ab, Secret1}',
      '{password: ab,Secret1: x}',
      '{password: ab,[Secret1]}',
      '{headers: {X-Api-Key:Secret1}}',
      '{headers: {X-Api-Key: ab,Secret1}}',
      '\n  password:Secret1',
      '\n  password:Sec: ret1',
      '\n  password:Secret1\n  username: z',
      '\n  username: z\n    password:Secret1',
      '\n  api: rest\n    password:Secret1',
      '\n  username: &both Sec #ret1\n  password: *both',
    ]) {
      expectRefused(`${BASE}remedy: ${remedy}\n`);
    }
    expect(refusalOf(`${BASE}remedy:\n  api: rest\n    proxy:user:Secret1@proxy\n`))
      .to.include('remedy.api cannot be')
      .and.not.include('Secret1');
  });

  it('takes what is written as it is meant', () => {
    const meant: Record<string, string> = {
      '"x" # comment': 'x',
      "'&a #b' #comment": '&a #b',
      '${PW}  # comment': 'from #env',
      '${PW} #comment': 'from #env',
      'hunter2 # comment': 'hunter2',
      'hunter2   #comment': 'hunter2',
      [`${GENERATED} #comment`]: GENERATED,
      '# from the media type': '',
      'a#b&c*d!e:f,g': 'a#b&c*d!e:f,g',
      '[abc]': '[abc]',
      '!!str 007': '007',
      '&spare "x"': 'x',
      '&both x\n  username: *both': 'x',
      '>-\n    #x': '#x',
    };
    for (const [written, password] of Object.entries(meant)) {
      expect(load(PLACES['remedy.password'](written)).remedy.password, written).to.equal(password);
    }
    expect(load(`${BASE}remedy: {password: x,username: z}`).remedy).to.include({ password: 'x', username: 'z' });
    for (const comment of ['#main', '# ask dba@example.com', '#mysql://zabbix:old@db/zabbix']) {
      expect(load(BASE.replace('/zabbix\n', `/zabbix ${comment}\n`))).to.deep.equal(load(BASE));
    }
    expect(load(`${BASE}remedy:\n  proxy: #none\n`).remedy.proxy).to.equal('');
    for (const proxy of ['proxy:3128', 'http://proxy', 'http://[::1]:3128', 'user:pw@proxy']) {
      expect(load(`${BASE}remedy:\n  proxy: ${proxy} # ask net@example.com\n`).remedy.proxy).to.equal(proxy);
    }
  });

  it('takes each of those secrets as init writes it', () => {
    for (const password of [...MISREAD, 'a password:b']) {
      const text = configText({ zabbix: { database: 'mysql://a@b/c' }, listen: { token: 't' }, remedy: { password } });
      expect(load(text).remedy.password).to.equal(password);
    }
  });
});
