import { expect } from 'chai';
import { oneOf, SITES } from '../support/sites.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { version, database, name: site } of oneOf(SITES, 1)) {
  describe(`each alert takes effect once on ${site}`, () => {
    const world = useWorld({ server: true, version, database, upTo: 'bridge' });

    it('adds nothing for further recipients or a retry, and a note for each later step', async () => {
      const { zabbix } = world;
      const users = [
        await zabbix.user({ media: {} }),
        await zabbix.user({ media: {} }),
        await zabbix.user({ media: {} }),
      ];
      const send = {
        operationtype: 0,
        opmessage: { default_msg: 1, mediatypeid: (await zabbix.mediaType()).mediatypeid },
        opmessage_usr: users.map(({ userid }) => ({ userid })),
      };
      await zabbix.create('action', {
        ...{ name: 'Escalate', eventsource: 0, esc_period: '1m' },
        ...{ operations: [{ ...send, esc_step_from: 1, esc_step_to: 3 }], recovery_operations: [send] },
      });
      const trigger = await zabbix.trigger();
      const eventid = await trigger.raise();
      const incident = await world.incidentOf(eventid);

      for (const step of [1, 2, 3]) {
        await waitFor(`step ${step}`, async () => {
          if ((await zabbix.alerts(eventid)).length >= 3 * step) return true;
          // Zabbix's shortest step is a minute.
          await zabbix.rows('UPDATE escalations SET nextcheck = 1 WHERE esc_step = ?', [step - 1]);
        });
        await world.drained();
        expect(incident.notes, `after step ${step}`).to.have.length(step - 1);
      }
      const { sendto, subject, message } = await zabbix.alert(eventid);
      expect(await world.alert(eventid, { sendto, subject, message })).to.include({ incident: incident.number });

      await zabbix.alert(await trigger.recover(), undefined, 2);
      await world.drained();
      expect(world.desk.all()).to.have.length(1);
      expect(incident.notes.map(({ summary }) => summary.startsWith('Recovered'))).to.deep.equal([false, false, true]);
    });
  });
}
