import { expect } from 'chai';
import { contract, MARKER } from '../support/harness.js';

contract("agents' work notes", (h) => {
  const summaries = async (numbers: string[], filter = {}) =>
    (await h.remedy.notesOf(numbers, { since: 0, publicOnly: false, ...filter }))?.map(
      ({ number, summary }) => `${number} ${summary}`,
    );

  it('are listed for many incidents at once, from a time on, and the public ones alone if asked', async () => {
    const numbers = Array.from({ length: 80 }, () => h.desk.open().number);
    const [first, last] = [numbers[0], numbers.at(-1)!];
    h.desk.addNote(first, 'Old', '', 'Public');
    h.desk.get(first)!.notes[0].at -= 60_000;
    h.desk.addNote(first, 'Internal', '');
    h.desk.addNote(last, 'Public', '', 'Public');
    h.desk.addNote(h.desk.open().number, 'Elsewhere', '', 'Public');

    const since = Date.now() - 30_000;
    expect(await summaries(numbers, { since })).to.deep.equal([`${first} Internal`, `${last} Public`]);
    expect(h.simulator.calls.notes).to.equal(1);
    expect(await summaries(numbers, { publicOnly: true })).to.deep.equal([`${first} Old`, `${last} Public`]);
  });

  it('leave out ours, whichever account wrote them, but not one that quotes ours', async () => {
    const { number } = h.desk.open();
    await h.note(number);
    h.desk.addNote(number, 'By another bridge', `Recovered\r\n\r\nZabbix reference: ${MARKER}`);
    h.desk.addNote(number, 'Quoting', `Zabbix reference: ${MARKER}\nWhat is this?`);

    expect(await summaries([number])).to.deep.equal([`${number} Quoting`]);
  });

  it("are not hidden by another incident's note that is too large", async () => {
    const [large, other] = [h.desk.open().number, h.desk.open().number];
    h.desk.addNote(large, 'A dump', 'x'.repeat(8_500_000));
    h.desk.addNote(other, 'Small', '');

    expect(await summaries([large, other])).to.deep.equal([`${other} Small`]);
    expect(h.warnings.join()).to.include(`${large} is too large`);
  });

  it('are not guessed where the site cannot list them', async () => {
    await h.start({ listsNotes: false });

    expect(await summaries([h.desk.open().number])).to.equal(undefined);
  });
});
