import type { Config } from '../config/config.js';
import { SEVERITIES } from '../core/event.js';
import { exchange } from '../protocol/tcpClient.js';
import { parseAddress } from '../util/address.js';
import { UserError } from '../util/errors.js';
import { waitFor } from '../util/wait.js';
import type { ZabbixApi } from '../zabbix/api.js';
import { BITS } from '../zabbix/updates.js';
import type { TrapperTrigger } from './sandbox/monitored.js';
import type { Sandbox } from './sandbox/sandbox.js';
import type { Simulator } from './simulator/simulator.js';

export interface Scene {
  readonly config: Config;
  readonly sandbox: Sandbox;
  readonly simulator: Simulator;
  readonly api: ZabbixApi;
  readonly trigger: TrapperTrigger;
}

/** Takes one real problem through its life, and fails if a step does not show in Remedy. */
export async function tour({ config, sandbox, simulator, api, trigger }: Scene): Promise<void> {
  const { desk } = simulator;
  let count = 0;
  const step = (text: string): void => console.log(`\n${++count}. ${text}`);
  const result = (text: string): void => console.log(`   ${text}`);

  step(`The disk of ${trigger.host} fills up, and Zabbix raises a problem.`);
  await trigger.raise('96% used');
  const { number, fields } = await waitFor('the incident', () => desk.all()[0]);
  result(`Created ${number}: "${fields.Summary}", urgency ${fields.Urgency}`);

  step('The problem recovers.');
  await trigger.recover();
  const note = await waitFor('the recovery note', () => desk.get(number)?.notes[0]);
  result(`Work note on ${number}: "${note.summary}"`);

  step('An agent resolves the incident, and the problem comes back.');
  desk.edit(number, { Status: 'Resolved', Assignee: 'Storage on-call', Status_Reason: 'No Further Action Required' });
  const eventid = await trigger.raise('98% used');
  await waitFor('the reopened incident', () => desk.get(number)?.fields.Status === 'Assigned');
  if (desk.all().length !== 1) throw new UserError('A second incident was created.');
  result(`Reopened ${number}: it is Assigned again, and there is no second incident`);

  step(`A script sends media.query for event ${eventid}.`);
  const request = JSON.stringify({ request: 'media.query', sid: sandbox.token, eventids: [eventid] });
  const reply = await exchange(parseAddress(config.listen.media), request, 30_000);
  result(reply);
  const { data } = JSON.parse(reply) as { data?: { externalid: string; status: string }[] };
  if (data?.[0]?.externalid !== number || data[0].status !== 'Assigned') throw new UserError('That reply is wrong.');

  const messageWith = (text: string): Promise<string> =>
    waitFor('the message in Zabbix', async () => {
      const asked = { output: ['eventid'], eventids: [eventid], selectAcknowledges: ['message'] };
      const [problem] = await api.call<{ acknowledges: { message: string }[] }[]>('problem.get', asked);
      return problem?.acknowledges.find(({ message }) => message.includes(text))?.message;
    });

  step('An agent takes the incident, and the problem in Zabbix says so.');
  desk.edit(number, { Status: 'In Progress', Assignee: 'Database on-call' });
  result(await messageWith('Database on-call'));

  step('An operator raises the problem from Warning to Disaster.');
  const before = fields.Urgency;
  await api.call('event.acknowledge', {
    eventids: [eventid],
    action: BITS.severity,
    severity: SEVERITIES.indexOf('disaster'),
  });
  await waitFor('the higher urgency', () => fields.Urgency !== before);
  result(`The urgency of ${number} rose from ${before} to ${fields.Urgency}`);

  step('The agent writes a public work note, and a rule brings it to the problem.');
  desk.addNote(number, 'Old archive logs are being removed', '', 'Public');
  result(await messageWith('archive logs'));
}
