import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { buildPackages } from '../../scripts/package/build.js';
import { packageFile } from '../../scripts/package/edition.js';
import { NODE_VERSION } from '../../server/playground/sandbox/node.js';
import { tempFolder, type TempFolder } from '../../server/playground/sandbox/tempFolder.js';
import { packageVersion } from '../../server/util/packageFiles.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';
import { GROUP } from '../support/zabbix.js';
import { DEB, released, RPM } from './formats.js';
import { useContainer } from './useContainer.js';

const NEXT = '999.0.0';
const CONFIG = '/etc/zabbix-remedy/config.yaml';

describe('the life of a package under systemd', () => {
  let next: TempFolder;
  before(async () => {
    next = await tempFolder();
    await buildPackages({ version: NEXT, folder: next.path, xzLevel: 0 });
  });
  after(() => next.remove());

  // Each test goes on from where the one before has left the machine.
  for (const { format, packages, install, remove } of [DEB, RPM]) {
    describe(`the .${format}`, () => {
      const world = useWorld({ upTo: 'zabbix' });
      const machine = useContainer(() => ({ packages, shared: [world.zabbix.sandbox.frontendDir] }));

      const unit = (property: string) => machine.shell(`systemctl show --value --property ${property} zabbix-remedy`);
      const state = async () => `${await unit('ActiveState')} ${await unit('UnitFileState')}`;
      const logged = (text: string) =>
        waitFor(`"${text}" in the journal`, async () =>
          (await machine.shell('journalctl --unit zabbix-remedy')).includes(text),
        );
      const configuration = () => machine.shell(`stat -c '%U:%G %a' ${CONFIG} /etc/zabbix-remedy; sha256sum ${CONFIG}`);
      const installFile = async (file: string) => machine.shell(`${install} ${await machine.copyIn(file)}`);
      const installNext = () => installFile(packageFile({ version: NEXT, folder: next.path }, format));
      const expectIncident = async () => {
        const trigger = await world.zabbix.trigger();
        expect(await world.incidentOf(await trigger.raise())).to.not.equal(undefined);
      };

      it('installs without Node.js or a network, starts nothing, and names the next step', async () => {
        expect(await machine.shell('command -v node nodejs || echo none')).to.equal('none');
        expect(await installFile(released(format))).to.include('Next, as root: zabbix-remedy init');
        expect(await machine.shell('zabbix-remedy --version')).to.equal(packageVersion());
        expect(await state()).to.equal('inactive disabled');
      });

      it('holds the pinned Node.js with its licence', async () => {
        expect(await machine.shell('/usr/lib/zabbix-remedy/node/bin/node --version')).to.equal(`v${NODE_VERSION}`);
        expect(await machine.shell('head -1 /usr/lib/zabbix-remedy/node/LICENSE')).to.include('Node.js is licensed');
      });

      it('makes a system user who cannot log in, and gives it the configuration folder', async () => {
        expect(await machine.shell('getent passwd zabbix-remedy')).to.match(/^[^:]+:x:\d{3}:.*\/nologin$/);
        expect(await machine.shell("stat -c '%U:%G %a' /etc/zabbix-remedy")).to.equal(
          'zabbix-remedy:zabbix-remedy 750',
        );
      });

      it('makes an incident as a service, whose main process is the bundled Node.js', async () => {
        await machine.shell(`
          install -o zabbix-remedy -g zabbix-remedy -m 0600 ${await machine.copyIn(world.setup.file)} ${CONFIG}
          zabbix-remedy install --host-group '${GROUP}' --login-id noc --frontend-dir ${world.zabbix.sandbox.frontendDir}
          systemctl enable --now zabbix-remedy`);
        await logged(`zabbix-remedy ${packageVersion()} is ready`);
        await expectIncident();
        const process = `/proc/${await unit('MainPID')}`;
        expect(await machine.shell(`readlink ${process}/exe`)).to.equal('/usr/lib/zabbix-remedy/node/bin/node');
        expect(await machine.shell(`stat -c %U ${process}`)).to.equal('zabbix-remedy');
        expect(await machine.shell('zabbix-remedy check')).to.match(/^ok +Module/m);
      });

      it('passes a reload on to the bridge', async () => {
        const pid = await unit('MainPID');
        await machine.shell('systemctl reload zabbix-remedy');
        await logged('There is no rules file to reload');
        expect(await unit('MainPID')).to.equal(pid);
      });

      it('keeps the configuration in an upgrade, and restarts the service', async () => {
        const before = await configuration();
        expect(await installNext()).to.include('zabbix-remedy install --frontend-dir');
        await logged('Stopping once the calls in flight have ended');
        await logged(`zabbix-remedy ${NEXT} is ready`);
        expect(await configuration()).to.equal(before);
        expect(await state()).to.equal('active enabled');
        await expectIncident();
      });

      it('waits for install when a migration is pending, and then starts by itself', async () => {
        await world.zabbix.rows('DELETE FROM remedy_migration WHERE version = 6');
        await machine.shell('systemctl restart zabbix-remedy');
        await logged('out of date. Run: zabbix-remedy install');
        await machine.shell('zabbix-remedy install');
        await expectIncident();
      });

      it('stops and disables the service on removal, and keeps the configuration', async () => {
        const [before, pid] = [await configuration(), await unit('MainPID')];
        await machine.shell(remove);
        expect(await machine.shell(`test -e /proc/${pid} || echo gone`)).to.equal('gone');
        expect([await unit('LoadState'), await unit('ActiveState')]).to.deep.equal(['not-found', 'inactive']);
        expect(await machine.shell("find /etc/systemd /usr -name 'zabbix-remedy*'")).to.equal('');
        expect(await configuration()).to.equal(before);
      });

      it('starts no stopped service, when it is installed again or upgraded', async () => {
        expect(await installFile(released(format))).to.include('The service is not enabled');
        expect(await state()).to.equal('inactive disabled');
        await machine.shell('systemctl enable zabbix-remedy');
        await installNext();
        expect(await state()).to.equal('inactive enabled');
      });

      if (format !== 'deb') return;
      it('takes the configuration with it in a purge', async () => {
        await machine.shell('apt-get purge --yes zabbix-remedy');
        expect(existsSync(join(machine.root, 'etc/zabbix-remedy'))).to.equal(false);
        expect(await machine.shell("find /etc /usr /var/lib -name 'zabbix-remedy*'")).to.equal('');
      });
    });
  }
});
