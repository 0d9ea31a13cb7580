import { expect } from 'chai';
import { packagePath } from '../../server/util/packageFiles.js';
import { DEB, released, RPM } from './formats.js';
import { useContainer } from './useContainer.js';

const COPIED_UNIT = '/etc/systemd/system/zabbix-remedy.service';

for (const { format, packages, install } of [DEB, RPM]) {
  describe(`the .${format} on a machine with what an install by npm leaves`, () => {
    const machine = useContainer(() => ({ packages }));
    let user: string;
    let said: string;
    before(async () => {
      user = await machine.shell(`
        useradd --system --no-create-home --shell /usr/sbin/nologin zabbix-remedy
        mkdir /etc/zabbix-remedy
        (umask 077; echo '# Written by hand' >/etc/zabbix-remedy/config.yaml)
        cp ${await machine.copyIn(packagePath('systemd/zabbix-remedy.service'))} ${COPIED_UNIT}
        systemctl --quiet enable zabbix-remedy
        install ${await machine.copyIn(packagePath('bin/zabbix-remedy.js'))} /usr/local/bin/zabbix-remedy
        id zabbix-remedy`);
      said = await machine.shell(`${install} ${await machine.copyIn(released(format))}`);
    });

    it('keeps the user and the configuration, and takes over the folder', async () => {
      expect(await machine.shell('id zabbix-remedy')).to.equal(user);
      expect(await machine.shell('cat /etc/zabbix-remedy/config.yaml')).to.equal('# Written by hand');
      expect(await machine.shell("stat -c '%U:%G %a' /etc/zabbix-remedy")).to.equal('zabbix-remedy:zabbix-remedy 750');
      expect(said).to.include('zabbix-remedy install').and.not.include('zabbix-remedy init');
    });

    it('names the unit and the command that hide its own, and a configuration that only root can read', () => {
      expect(said).to.include(`${COPIED_UNIT} hides`);
      expect(said).to.include('/usr/local/bin/zabbix-remedy hides');
      expect(said).to.include('The service cannot read /etc/zabbix-remedy/config.yaml');
    });

    it('has its own unit enabled once that advice is followed', async () => {
      await machine.shell(`rm ${COPIED_UNIT}\n${/systemctl reenable .*/.exec(said)?.[0]}`);
      const shown = await machine.shell('systemctl show --property UnitFileState,ExecStart zabbix-remedy');
      expect(shown).to.include('UnitFileState=enabled').and.include('path=/usr/bin/zabbix-remedy ');
    });
  });
}
