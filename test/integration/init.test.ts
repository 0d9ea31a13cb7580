import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../server/config/config.js';
import { BIN, cli, Program } from '../support/cli.js';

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
      ...{ databaseTls: { verify: false }, token: 'from the environment' },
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

  it('names the missing flags where it cannot ask', async () => {
    const { code, stderr } = await cli(['init', ...files(), '--zabbix-url', 'zabbix.example.com']);
    expect(code).to.equal(1);
    expect(stderr).to.include('--zabbix-url').and.include('REMEDY_PASSWORD').and.not.include('--database');
  });

  it('asks on a terminal, again after a wrong answer, and shows no secret', async () => {
    const line = [process.execPath, BIN, 'init', ...files()].map((word) => `'${word}'`).join(' ');
    const terminal = new Program('script', ['-qec', line, '/dev/null'], { interactive: true });
    const dialogue = [
      [/frontend's address/, 'zabbix'],
      [/frontend's address[^]*frontend's address/, 'http://127.0.0.1/z'],
      [/API token/, 'hunter2'],
      [/Remedy's address/, 'https://127.0.0.1:8443'],
      [/Remedy account/, 'zabbix'],
      [/password/, PASSWORD],
      [/company/, ''],
    ] as const;
    for (const [question, answer] of dialogue) {
      await terminal.printed(question);
      terminal.child.stdin.write(`${answer}\r`);
    }
    expect(await terminal.exited).to.equal(0);
    expect(terminal.stdout).to.not.include('hunter2').and.not.include('007');
    expect(loadConfig(file, {}).remedy).to.include({ api: 'rest', password: PASSWORD });
  });
});
