import { expect } from 'chai';
import { makeCertificates } from '../support/certificates.js';
import { DATABASES } from '../support/sites.js';
import { frame, openWebSocket, sendRaw } from '../support/sockets.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

for (const { database, name: site } of DATABASES) {
  describe(`the media protocol, on ${site}`, () => {
    const world = useWorld({ server: true, database, upTo: 'bridge' });
    const queryOf = (eventid: string) => ({
      request: 'media.query',
      sid: world.zabbix.sandbox.token,
      eventids: [eventid],
    });

    it('creates, then updates, and reports the incident as Remedy has it', async () => {
      const trigger = await world.zabbix.trigger({ priority: 1 });
      const eventid = await trigger.raise();
      expect(await world.query(eventid)).to.deep.equal({
        ...{ eventid, externalid: '', status: '', clock: 0, assignee: '' },
        ...{ linked: false, canAcknowledge: true },
      });

      const created = await world.acknowledge(eventid, { subject: 'By hand', message: 'Please look' });
      const incident = world.desk.get(created.externalid)!;
      expect(created).to.include({ eventid, status: 'New', new: true }).and.not.have.property('error');
      expect(created.clock).to.be.closeTo(incident.createdAt / 1000, 5);
      expect(incident.fields).to.include({ Summary: 'By hand', Login_ID: 'admin' });

      world.desk.edit(incident.number, { Status: 'In Progress', Assignee: 'On-call' });
      const state = { externalid: incident.number, status: 'In Progress', assignee: 'On-call', clock: created.clock };
      expect(await world.acknowledge(eventid, { subject: 'Again' })).to.include({ ...state, new: false });
      expect(incident.notes.map(({ summary }) => summary)).to.deep.equal(['Again']);

      const recovery = await trigger.recover();
      expect(await world.query(recovery)).to.include({ ...state, eventid: recovery, linked: true });
      expect(await world.query(await trigger.raise())).to.include({ ...state, linked: false });
    });

    it('answers alike in a frame, in bare JSON, over WebSocket and over HTTP', async () => {
      const { eventid, number } = await world.ticketed();
      const text = JSON.stringify(queryOf(eventid));
      const { port } = world.setup.media;
      const client = await openWebSocket(world.setup.http);
      const replies = [
        await sendRaw(port, frame(text)),
        await sendRaw(port, frame(text, { zlib: true, large: true })),
        await sendRaw(port, `${text}\n`),
        await sendRaw(port, text, { halfClose: true }),
        await client.ask({ ...queryOf(eventid), id: 7 }),
        await world.post('/media', text),
      ];
      client.socket.close();
      expect(replies.map(({ data }) => data[0].externalid)).to.deep.equal(Array(6).fill(number));
      expect(replies.slice(0, 4).map(({ framed }) => framed)).to.deep.equal([true, true, false, false]);
      expect(replies[4].id).to.equal(7);
    });

    it('keeps 64-bit IDs exact and in order, and lets no bad event fail its batch', async () => {
      const { zabbix } = world;
      const { eventid, number, trigger } = await world.ticketed();
      const huge = database === 'postgresql' ? '9223372036854775807' : '18446744073709551615';
      await zabbix.rows('INSERT INTO events (eventid, objectid, value) VALUES (?, ?, 1)', [huge, trigger.triggerid]);
      await zabbix.rows('INSERT INTO events (eventid, source, object) VALUES (900000, 3, 4)');
      const eventids = `[${huge}, 18446744073709551614, "abc", ${eventid}, 900000, -1, 18446744073709551616, "${eventid}"]`;
      const { data } = await sendRaw(world.setup.media.port, JSON.stringify(queryOf('X')).replace('["X"]', eventids));
      await zabbix.rows('DELETE FROM events WHERE eventid >= 900000');
      expect(data.map((entry: any) => [entry.eventid, entry.error ?? entry.externalid])).to.deep.equal([
        [huge, number],
        ['18446744073709551614', "Event 18446744073709551614 does not exist, or is not a trigger's event."],
        ['abc', 'The ID must be a whole number of up to 64 bits, or its digits as a text.'],
        [eventid, number],
        ['900000', "Event 900000 is not a trigger's event."],
        ['-1', 'The ID must be a whole number of up to 64 bits, or its digits as a text.'],
        ['18446744073709551616', 'The ID has more than 64 bits.'],
        [eventid, number],
      ]);

      const events = [null, { eventid: 777777 }, { eventid, subject: 5 }, { eventid: Number(eventid) }];
      const reply = await world.ask({ request: 'media.acknowledge', events });
      expect(reply.data.map((entry: any) => 'error' in entry)).to.deep.equal([true, true, true, false]);
    });

    it('says per entry what is unfinished at the time limit, and delivers it all the same', async () => {
      const eventid = await (await world.zabbix.trigger()).raise();
      await world.restartBridge({ protocol: { timeout: '8s' } });
      // A first call loads the WSDL, which stalls a bridge on a busy machine for seconds.
      await world.alert(await (await world.zabbix.trigger()).raise());
      await world.drained();
      world.remedy.trouble = ({ operation }) => void (world.remedy.latencyMs = operation === 'create' ? 8000 : 0);
      const entry = await world.acknowledge(eventid);
      expect(entry).to.include({ externalid: '', new: false, queued: true });
      expect(entry.error).to.include('Queued');
      expect((await world.incidentOf(eventid)).fields.Status).to.equal('New');
      await world.restartBridge();
    });

    it('has command-line clients, which fail where an entry does', async () => {
      const eventid = await (await world.zabbix.trigger()).raise();
      const created = await world.cli('acknowledge', '--message', 'From a script', '--json', eventid);
      const { externalid } = JSON.parse(created.stdout).data[0];
      expect(world.desk.get(externalid)!.fields.Notes).to.include('From a script');
      const shown = await world.cli('query', eventid, '777777');
      expect(shown.stdout).to.match(new RegExp(`${eventid} +${externalid} +New[^]*777777 .*does not exist`));
      expect([created.code, shown.code]).to.deep.equal([0, 1]);
    });

    it('links by another template where one is set', async () => {
      const { eventid, number } = await world.ticketed();
      await world.restartBridge({
        remedy: { link: `${world.remedy.origin}/smartit/app/#/incident/displayid/{number}` },
      });
      expect((await world.query(eventid)).url).to.equal(
        `${world.remedy.origin}/smartit/app/#/incident/displayid/${number}`,
      );
    });

    it('answers /healthz while Remedy is down', async () => {
      await world.remedy.down();
      expect((await fetch(`${world.setup.http}/healthz`)).status).to.equal(200);
    });

    it('serves the WebSocket and the webhook over TLS', async () => {
      const { ca, cert, key } = await makeCertificates();
      const { eventid, number } = await world.ticketed();
      await world.restartBridge({
        listen: { tls: { cert: world.write('cert.pem', cert), key: world.write('key.pem', key) } },
      });
      const client = await openWebSocket(world.setup.http, { ca });
      expect((await client.ask(queryOf(eventid))).data[0].externalid).to.equal(number);
      client.socket.close();

      await world.install();
      await world.addAction();
      const alerted = await (await world.zabbix.trigger()).raise();
      await waitFor('the tags that only the webhook returns', async () => {
        return (await world.zabbix.rows('SELECT 1 FROM event_tag WHERE eventid = ?', [alerted])).length > 0;
      });
    });
  });
}
