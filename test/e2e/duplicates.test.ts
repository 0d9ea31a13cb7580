import { expect } from 'chai';
import { APIS } from '../support/sites.js';
import { syncRounds } from '../support/sync.js';
import { waitFor } from '../support/wait.js';
import { useWorld } from '../support/world.js';

const { database } = APIS[1];

describe('autoResolve, where agents have filed duplicates (field case 94)', () => {
  const config = { sync: { interval: '500ms' } };
  const world = useWorld({ api: 'rest', database, upTo: 'bridge', rules: 'autoResolve: {after: 0s}', config });

  async function ours() {
    const ticket = await world.ticketed();
    world.desk.edit(ticket.number, { Status: 'Assigned', Assignee: 'On-call' });
    return { ...ticket, incident: world.desk.get(ticket.number)! };
  }

  it('spares a duplicate, and gives an original a note instead', async () => {
    const { desk } = world;
    const [duplicate, original, plain] = [await ours(), await ours(), await ours()];
    const [theirOriginal, theirDuplicate] = [desk.open(), desk.open()];
    desk.fileAsDuplicate(duplicate.number, theirOriginal.number);
    desk.fileAsDuplicate(theirDuplicate.number, original.number);
    for (const { trigger } of [duplicate, original, plain]) await trigger.recover();
    await waitFor(
      'the resolution and the note',
      () => plain.incident.fields.Status === 'Resolved' && original.incident.notes[0],
    );
    await syncRounds(world, 3);
    await world.drained();

    const statuses = [duplicate.incident, original.incident, theirDuplicate].map(({ fields }) => fields.Status);
    expect(statuses).to.deep.equal(['Pending', 'Assigned', 'Pending']);
    expect(original.incident.notes.filter(({ text }) => text.includes('duplicates of it'))).to.have.length(1);
    expect((await world.deliveries(duplicate.eventid)).filter(({ kind }) => kind === 'resolve')).to.be.empty;
  });

  it('looks again where the server was out of reach', async () => {
    const { desk } = world;
    let looks = 0;
    world.remedy.trouble = ({ text }) =>
      /Original.Incident.Number/.test(text) && ++looks === 1
        ? { type: 'fault', number: 90, text: 'Cannot establish a network connection' }
        : undefined;
    const { trigger, incident, number } = await ours();
    desk.fileAsDuplicate(desk.open().number, number);
    await trigger.recover();
    await waitFor('a note', () => incident.notes[0]);
    expect(incident.fields.Status).to.equal('Assigned');
  });

  it('resolves where the account may not look for duplicates', async () => {
    let refused = 0;
    world.remedy.trouble = ({ text }) =>
      /Original.Incident.Number/.test(text) && ++refused
        ? { type: 'fault', number: 353, text: 'No access' }
        : undefined;
    const { trigger, incident } = await ours();
    await trigger.recover();
    await waitFor('the resolution', () => incident.fields.Status === 'Resolved');
    expect(refused).to.equal(1);
  });
});
