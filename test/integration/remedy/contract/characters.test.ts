import { expect } from 'chai';
import { contract } from '../support/harness.js';

contract('characters', (h) => {
  const whole = {
    'quotes, a backslash and markup (field case 11)': `Service "Spooler" on D:\\apps isn't up (used > 80%) & more`,
    'what looks like CDATA': '<![CDATA[]]></r:Summary><r:Urgency>1-Critical</r:Urgency><![CDATA[]]>',
    'what looks like entities': '&amp; &#13; &lt;b&gt; $& $1',
    'other scripts and emoji': 'Größe 容量不足 🔥 \u0085\u2028',
    'blanks and line ends': ' \ta\r\nb\rc\n ',
  };
  for (const [name, text] of Object.entries(whole)) {
    it(`carries ${name} there and back`, async () => {
      const number = await h.create({ Summary: text, Notes: text });
      await h.note(number, { Work_Info_Summary: text, Work_Info_Notes: text });

      expect(h.desk.get(number)!.fields).to.include({ Summary: text, Notes: text, Urgency: '3-Medium' });
      expect(h.desk.get(number)!.notes[0]).to.include({ summary: text, text });
      expect((await h.remedy.get(number))!.fields).to.include({ Summary: text, Notes: text });
    });
  }

  it('logs in with a password full of markup (field case 11)', async () => {
    await h.start({ password: ` <&"']]> ` });

    expect(h.desk.get(await h.create())).to.have.nested.property('fields.Summary', 'Disk is full');
  });

  it('takes colour codes in a summary that just fits (field case 12)', async () => {
    const number = await h.create({ Summary: '\x1b[31mERROR\x1b[0m'.padEnd(100, '.') });

    expect(h.desk.get(number)!.fields.Summary).to.match(/\[31mERROR.?\[0m\.{86}$/);
  });

  it('adds a note whose subject is blank', async () => {
    const { number } = h.desk.open();
    await h.note(number, { Work_Info_Summary: ' ' });

    expect(h.desk.get(number)!.notes[0]).to.include({ summary: '(no subject)', text: '40% is free.' });
  });
});
