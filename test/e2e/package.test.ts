import { cpSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { availableVersions } from '../../server/playground/sandbox/sandbox.js';
import { debianTool } from '../../server/playground/sandbox/tools.js';
import { packagePath } from '../../server/util/packageFiles.js';
import { Program, run } from '../support/cli.js';
import { codeBlocks, commandLines } from '../support/docs.js';
import { oneOf } from '../support/sites.js';
import { COLD_START_MS, useWorld } from '../support/world.js';

/** What `npm test` sets would steer the npm that these tests start. */
const PLAIN = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^npm_(?!config_(cache|userconfig|registry)$)/.test(name))
    .map((name) => [name, undefined as any]),
);

async function shell(script: string, cwd: string, env: Record<string, string> = {}) {
  const { code, stdout, stderr } = await run('bash', ['-euc', script], {
    cwd,
    env: { ...PLAIN, npm_config_prefer_offline: 'true', ...env },
  });
  expect(code, `${script}\n${stdout}${stderr}`).to.equal(0);
  return stdout + stderr;
}

describe('the package', function () {
  this.timeout(COLD_START_MS);
  let dir: string;
  let clone: string;
  before(async () => {
    dir = mkdtempSync(join(tmpdir(), 'package-'));
    clone = join(dir, 'clone');
    const files = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
      cwd: packagePath(''),
    });
    for (const file of files.stdout
      .split('\0')
      .filter((name) => name && statSync(packagePath(name), { throwIfNoEntry: false }))) {
      cpSync(packagePath(file), join(clone, file));
    }
    await shell(
      'git init -q && git add -A && git -c user.name=Test -c user.email=test@example.com commit -qm Copy',
      clone,
    );
  });
  after(() => rmSync(dir, { recursive: true }));

  const ways = {
    'a tarball': async () => {
      await shell(codeBlocks('docs/installation.md', 'sh')[0].code.replace('sudo ', ''), clone, {
        npm_config_prefix: join(dir, 'global'),
      });
      rmSync(join(clone, 'node_modules'), { recursive: true });
      return join(dir, 'global/bin');
    },
    'a git URL': async () => {
      const [install] = codeBlocks('docs/installation.md', 'sh')[1].code.split('\n');
      await shell(install.replace('/opt/zabbix-remedy', join(dir, 'opt')).replace('/path/to/the/clone', clone), dir);
      return join(dir, 'opt/node_modules/.bin');
    },
  };
  for (const [way, install] of oneOf(Object.entries(ways), 0)) {
    describe(`installed from ${way}`, () => {
      const world = useWorld({ upTo: 'zabbix' });
      let env: Record<string, string>;
      let bin: string;
      before(async () => {
        bin = await install();
        env = {
          PATH: `${bin}:${process.env.PATH}`,
          ZABBIX_REMEDY_CONFIG: join(world.zabbix.sandbox.dir, 'etc/config.yaml'),
        };
      });

      it("makes a first incident with the manual's commands for a script", async () => {
        const { sandbox } = world.zabbix;
        const [init, setUp, trial] = commandLines('docs/setup.md');
        // The later flags win, so that the manual's addresses are never called.
        const answers = `--server-config ${sandbox.serverConfig} --zabbix-url ${sandbox.url} --remedy-url '${world.remedy.url}' --remedy-username zabbix`;
        await shell(`${init} ${answers}`, dir, {
          ...env,
          ZABBIX_TOKEN: sandbox.token,
          REMEDY_PASSWORD: world.remedy.password,
        });
        const { media, http } = world.setup;
        const text = readFileSync(env.ZABBIX_REMEDY_CONFIG, 'utf8');
        writeFileSync(
          env.ZABBIX_REMEDY_CONFIG,
          text
            .replace(/# media: .*/, `media: 127.0.0.1:${media.port}`)
            .replace(/# http: .*/, `http: ${new URL(http).host}`),
        );
        await shell(setUp.replace('/usr/share/zabbix', sandbox.frontendDir), dir, env);
        expect(await shell(trial, dir, env)).to.match(/^ok +End/m);

        const bridge = new Program('bash', ['-c', 'exec zabbix-remedy serve'], { cwd: dir, env });
        try {
          await world.incidentOf(await (await world.zabbix.trigger()).raise());
          expect(await shell('zabbix-remedy check', dir, env)).to.match(/^ok +Module/m);
        } finally {
          expect(await bridge.stop(), bridge.stderr).to.equal(0);
        }
      });

      it('ships a unit that systemd accepts without a remark', async function () {
        const units = join(realpathSync(join(bin, 'zabbix-remedy')), '../../systemd');
        const { code, stdout, stderr } = await run(await debianTool('systemd-analyze'), [
          'verify',
          join(units, readdirSync(units)[0]),
        ]);
        if (stderr.includes("Failed to create directory '/run/systemd")) {
          this.test!.title += ' (skipped: systemd does not run here, and only root can verify a unit without it)';
          this.skip();
        }
        expect({
          code,
          remarks: (stdout + stderr).split('\n').filter((line) => line.includes('zabbix-remedy')),
        }).to.deep.equal({ code: 0, remarks: [] });
      });

      it('runs the demo', async () => {
        const flags = way === 'a tarball' ? '--database postgresql' : `--zabbix ${availableVersions().at(-1)}`;
        expect(await shell(`zabbix-remedy demo --once ${flags}`, dir, env)).to.include('Reopened INC');
      });
    });
  }
});
