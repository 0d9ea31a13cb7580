import { expect } from 'chai';
import { MYSQL_KIND, oneOf, site as siteOf } from '../support/sites.js';
import { useWorld } from '../support/world.js';

const FROM_MEDIA_TYPE = {
  url: undefined,
  username: undefined,
  password: undefined,
  company: undefined,
  networkGroup: undefined,
};

// The patch's table is written for MySQL.
const PATCHED = (['6.0', '7.0'] as const).map((each) => siteOf(each, MYSQL_KIND));

for (const { version, database, name: site } of oneOf(PATCHED, 0)) {
  describe(`installing over a patched ${site}`, () => {
    const world = useWorld({ version, database, upTo: 'zabbix', config: { remedy: FROM_MEDIA_TYPE } });

    it("takes over the type 101 settings, the users' media and the tickets", async () => {
      const { zabbix, desk, remedy } = world;
      const mediatypeid = await zabbix.create('mediatype', { name: 'Remedy Service', type: 2, gsm_modem: '/dev/null' });
      await zabbix.call('user.update', { userid: '1', medias: [{ mediatypeid, sendto: 'old-login' }] });
      const scriptid = await zabbix.create('script', { name: 'Never run', type: 5, command: 'return 1', scope: 1 });
      const opmessage_usr = [{ userid: '1' }];
      const actionid = await zabbix.create('action', {
        ...{ name: 'Old action', eventsource: 0, status: 1 },
        operations: [
          { operationtype: 0, opmessage_usr, opmessage: { mediatypeid, default_msg: 0, subject: 'S', message: 'M' } },
          { operationtype: 0, opmessage_usr, opmessage: { mediatypeid: '1' }, esc_step_from: 2, esc_step_to: 3 },
          { operationtype: 1, opcommand: { scriptid }, opcommand_hst: [{ hostid: '0' }] },
        ],
        recovery_operations: [
          { operationtype: 0, opmessage_usr, opmessage: { mediatypeid } },
          { operationtype: 11, opmessage: { default_msg: 1 } },
        ],
        update_operations: [{ operationtype: 12, opmessage: { mediatypeid, default_msg: 1 } }],
      });
      const readAction = async () => {
        const select = {
          selectOperations: 'extend',
          selectRecoveryOperations: 'extend',
          selectUpdateOperations: 'extend',
        };
        const text = JSON.stringify(await zabbix.call('action.get', { actionids: actionid, ...select }));
        return text.replace(/"(operationid|opcommand_hstid)":"\d+"/g, '');
      };
      const action = await readAction();
      await zabbix.rows(
        `UPDATE media_type SET type = 101, gsm_modem = '', smtp_server = ?, username = ?, passwd = ?, smtp_helo = '',
           exec_path = 'Old Ltd', smtp_email = 'Routers' WHERE mediatypeid = ?`,
        [remedy.url, remedy.username, remedy.password, mediatypeid],
      );
      await zabbix.rows(`CREATE TABLE ticket (ticketid bigint unsigned NOT NULL PRIMARY KEY, externalid varchar(255) NOT NULL,
        eventid bigint unsigned NOT NULL, triggerid bigint unsigned NOT NULL, clock integer NOT NULL, new integer NOT NULL,
        KEY ticket_1 (eventid, clock), KEY ticket_2 (triggerid, clock), KEY ticket_3 (externalid, new))`);
      const trigger = await zabbix.trigger();
      const eventid = await trigger.raise();
      const { number } = desk.open({ Incident_Number: 'INC_CAL_1000024', Status: 'Resolved', Assignee: 'On-call' });
      await zabbix.rows('INSERT INTO ticket VALUES (41, ?, ?, ?, 1500000000, 1)', [number, eventid, trigger.triggerid]);

      expect(await world.install()).to.include('with the settings of "Remedy Service"');
      const ours = await zabbix.mediaType();
      expect(ours).to.include({ type: '4', status: '0' });
      expect(await readAction()).to.equal(
        action.replaceAll(`"mediatypeid":"${mediatypeid}"`, `"mediatypeid":"${ours.mediatypeid}"`),
      );
      expect(await zabbix.parameters()).to.include({
        ...{ remedy_url: remedy.url, remedy_username: 'zabbix', remedy_password: remedy.password },
        ...{ remedy_proxy: '', remedy_company: 'Old Ltd', remedy_network_group: 'Routers' },
      });

      await world.startBridge();
      expect(await world.query(eventid)).to.include({ externalid: number, status: 'Resolved', clock: 1500000000 });
      await trigger.recover();
      const again = await trigger.raise();
      expect(await world.acknowledge(again)).to.include({ externalid: number, status: 'Assigned', clock: 1500000000 });
      expect(await world.tickets(again)).to.have.nested.property('[0].ticketid', '42');
      const { number: created } = await world.ticketed();
      expect(desk.get(created)!.fields).to.include({ Login_ID: 'old-login', Customer_Company: 'Old Ltd' });
    });

    it('changes nothing when repeated', async () => {
      const before = await world.zabbix.mediaType();
      expect(await world.install()).to.not.include('media type');
      expect(await world.zabbix.mediaType()).to.deep.equal(before);
    });
  });
}
