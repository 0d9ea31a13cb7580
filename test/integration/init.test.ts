import { databaseOf } from '../../server/database/zabbixServer.js';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../server/config/config.js';
import { cli } from '../support/cli.js';
import { Terminal } from '../support/terminal.js';

const PASSWORD = 'a: "b" #c ${HOME} 007';

describe('init', () => {
  let dir: string;
  let file: string;
  beforeEach(() => {
    dir = mkdtempSync(join(tmpdir(), 'init-'));
    file = join(dir, 'new/config.yaml');
    mkdirSync(join(dir, 'conf.d'));
    writeFileSync(
      join(dir, 'server.conf'),
      `# DBName=wrong\r\nDBName=zbx\r\nDBHost=::1\r\nDBUser = monitor\r\nInclude=${dir}/conf.d/*.conf\r\n`,
    );
    writeFileSync(join(dir, 'conf.d/db.conf'), 'DBPassword=p@ss=#1\nDBPort=3307\nDBTLSConnect=required\n');
    writeFileSync(join(dir, 'conf.d/db.conf.old'), 'DBPassword=old\n');
  });
  afterEach(() => rmSync(dir, { recursive: true }));
  const files = () => ['--config', file, '--server-config', join(dir, 'server.conf')];
  const flags = [
    '--zabbix-url',
    'http://127.0.0.1/z',
    '--remedy-url',
    'https://127.0.0.1/arsys/services/ARService?server=s',
    '--remedy-username',
    'no',
  ];
  const init = (...more: string[]) =>
    cli(['init', ...files(), ...flags, ...more], { env: { ZABBIX_TOKEN: '${TOKEN}', REMEDY_PASSWORD: PASSWORD } });

  it("writes a private, commented file with the server's database and a token of its own, and replaces none unasked", async () => {
    expect((await init()).code).to.equal(0);
    const { zabbix, listen, remedy } = loadConfig(file, { TOKEN: 'from the environment' });
    expect(zabbix).to.deep.include({
      database: 'mysql://monitor:p%40ss%3D%231@[::1]:3307/zbx',
      ...{ databaseTls: { verify: false, verifyName: true }, token: 'from the environment' },
    });
    expect(remedy).to.include({ api: 'soap', username: 'no', password: PASSWORD }).and.not.have.property('proxy');
    expect(statSync(file).mode & 0o777).to.equal(0o600);
    expect(readFileSync(file, 'utf8')).to.match(/## How many calls.*\n +# concurrency: 8\n/);

    expect((await init()).stderr).to.include('--force');
    await init('--force');
    expect(loadConfig(file, { TOKEN: '' }).listen.token)
      .to.match(/^[0-9a-f]{48}$/)
      .and.not.equal(listen.token);
  });

  describe('reads zabbix_server.conf as Zabbix does (field cases 53 and 54)', () => {
    const ACCOUNT = 'DBName=zbx\nDBUser=u\nDBPassword=hunter2\n';
    async function read(text: string | Buffer, more: string[] = [], env = {}) {
      writeFileSync(join(dir, 'server.conf'), Buffer.concat([Buffer.from(ACCOUNT), Buffer.from(text)]));
      const result = await cli(['init', ...files(), ...flags, ...more], {
        env: { ZABBIX_TOKEN: 't', REMEDY_PASSWORD: 'p', ...env },
      });
      expect(result.stderr).to.not.include('hunter2');
      return { ...result, zabbix: existsSync(file) ? loadConfig(file, {}).zabbix : undefined };
    }

    it('takes a whole ${NAME} from the environment, and an empty one for no value', async () => {
      const text = 'DBHost=db\nDBPort=${P}\nDBTLSConnect=${T}\nDBPassword=a${P}\nStartPollers=${UNSET}\n';
      const { zabbix } = await read(text, [], { P: '3310', T: '' });
      expect(zabbix).to.include({ database: 'mysql://u:a%24%7BP%7D@db:3310/zbx' }).and.not.have.property('databaseTls');
    });

    it("looks for every relative include from the main file's folder, and passes over a comment in Latin-1", async () => {
      writeFileSync(join(dir, 'conf.d/first'), 'Include=conf.d/second\n');
      writeFileSync(join(dir, 'conf.d/second'), 'DBHost=nested\n');
      const { zabbix } = await read(Buffer.from('# caf\xe9\nInclude=conf.d/first\nInclude=conf.d/*.none\n', 'latin1'));
      expect(zabbix!.database).to.equal('mysql://u:hunter2@nested:3306/zbx');
    });

    for (const [mode, verifyName] of [
      ['verify_ca', false],
      ['verify_full', true],
    ]) {
      it(`keeps ${mode}`, async () => {
        const { zabbix } = await read(`DBHost=db\nDBTLSConnect=${mode}\nDBTLSCAFile=/ca.pem\n`);
        expect(zabbix!.databaseTls).to.deep.equal({ ca: '/ca.pem', verify: true, verifyName });
      });
    }

    const postgresql: [string, string[], object][] = [
      ['DBPort=5432\n', [], { database: 'postgresql://u:hunter2@localhost:5432/zbx' }],
      ['DBHost=db\nDBSchema=mon\n', [], { database: 'postgresql://u:hunter2@db:5432/zbx', databaseSchema: 'mon' }],
      ['DBHost=/srv/pg\n', [], { databaseSocket: '/srv/pg' }],
      ['DBHost=\n', ['--database-type', 'postgresql'], { databaseSocket: '/var/run/postgresql' }],
    ];
    for (const [text, more, expected] of postgresql) {
      it(`finds PostgreSQL in ${JSON.stringify(text)} ${more.join(' ')}`, async () => {
        const { zabbix } = await read(text, more);
        expect(zabbix).to.include(expected);
        expect(zabbix!.database).to.match(/^postgresql:/);
        expect('databaseSocket' in zabbix!).to.equal('databaseSocket' in expected);
      });
    }

    it("tells the database by the server's program, and knows when it has to guess", () => {
      const program = join(dir, 'zabbix_server');
      const found = () => databaseOf({ DBName: 'zbx', DBUser: 'u' }, { program })!;
      expect(found()).to.include({ type: 'mysql', guessed: true });
      writeFileSync(program, '\x7fELF\0libm.so.6\0libpq.so.5\0');
      expect(found()).to.include({ type: 'postgresql', guessed: false });
    });

    it('looks at the program that is first on the PATH', async () => {
      writeFileSync(join(dir, 'zabbix_server'), '\x7fELF\0libpq.so.5\0');
      const { zabbix } = await read('DBHost=db\n', [], { PATH: dir });
      expect(zabbix!.database).to.match(/^postgresql:/);
    });

    const mistakes: [string | Buffer, RegExp][] = [
      ['DBPort=${ZBX_UNSET}\n', /DBPort.*ZBX_UNSET/],
      ['DBPort=33o6\n', /DBPort.*33o6/],
      ['Include=gone.conf\n', /gone\.conf/],
      ['Include=gone/*.conf\n', /gone/],
      ['Include=server.conf\n', /too deep/],
      ['DBTLSConnect=yes\n', /DBTLSConnect.*verify_ca/],
      ['DBHost=a:5432,b\n', /several hosts/],
      [Buffer.from('DBPassword=hunter2\xe9\n', 'latin1'), /server\.conf:4.*DBPassword.*UTF-8/],
    ];
    for (const [text, cause] of mistakes) {
      it(`writes nothing, and says ${cause}`, async () => {
        const { code, stderr, zabbix } = await read(text);
        expect([code, zabbix]).to.deep.equal([1, undefined]);
        expect(stderr).to.match(cause);
      });
    }
  });

  it('names the missing flags where it cannot ask', async () => {
    const { code, stderr } = await cli(['init', ...files(), '--zabbix-url', 'zabbix.example.com']);
    expect(code).to.equal(1);
    expect(stderr).to.include('--zabbix-url').and.include('REMEDY_PASSWORD').and.not.include('--database <url>');
  });

  it("says what a mid tier's address lacks (field case 76)", async () => {
    const { code, stderr } = await init('--remedy-url', 'https://127.0.0.1/arsys/services/ARService');
    expect(code).to.equal(1);
    expect(stderr).to.include('lacks ?server=NAME');
  });

  it('asks nothing on a terminal where the flags say all', async () => {
    const terminal = new Terminal(['init', ...files(), ...flags, '--company', ''], {
      ZABBIX_TOKEN: 't',
      REMEDY_PASSWORD: 'p',
    });
    expect(await terminal.program.exited).to.equal(0);
    expect(terminal.screen).to.include('Nothing in it has been tested');
  });

  it("gives a new file its folder's owner, and leaves an old one its own (field case 74)", async function () {
    // Only root can give a file away.
    if (process.getuid?.() !== 0) this.skip();
    const ownership = () => (({ uid, gid, mode }) => [uid, gid, mode & 0o777])(statSync(file));
    mkdirSync(dirname(file));
    chownSync(dirname(file), 61001, 61002);
    await init();
    expect(ownership()).to.eql([61001, 61002, 0o600]);

    chownSync(file, 0, 61003);
    chmodSync(file, 0o640);
    await init('--force');
    expect(ownership()).to.eql([0, 61003, 0o640]);

    // The service read this one as anybody could.
    chownSync(file, 0, 0);
    chmodSync(file, 0o644);
    await init('--force');
    expect(ownership()).to.eql([61001, 61002, 0o600]);

    chownSync(file, 61004, 61004);
    chmodSync(file, 0o644);
    await init('--force');
    expect(ownership()).to.eql([61004, 61004, 0o600]);
  });
});
