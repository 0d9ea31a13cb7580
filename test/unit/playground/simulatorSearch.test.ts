import { expect } from 'chai';
import { Desk } from '../../../server/playground/simulator/desk.js';
import { Refusal } from '../../../server/playground/simulator/form.js';
import { searchIncidents } from '../../../server/playground/simulator/search.js';

describe("The simulator's qualifications", () => {
  let seconds = 1000;
  const desk = new Desk(() => (seconds += 1000) * 1000);
  desk.open({ Incident_Number: 'A', Status: 'New', Summary: 'Disk "C" at 90%', Notes: 'one\ntwo' });
  desk.open({ Incident_Number: 'B', Status: 'Resolved', Summary: 'Disk D', Assignee: 'agent' });
  desk.open({ Incident_Number: 'C', Status: 'Closed', Summary: 'Link (a.b) down', HPD_CI: 'sw-1' });
  const search = (text: string, start = 0, limit = Infinity) =>
    searchIncidents(desk, text, { start, limit })
      .map(({ number }) => number)
      .join('');

  const matches: [string, string][] = [
    [`'Incident Number' = "C" OR '1000000161' = "A" OR 'Incident Number' = "Z"`, 'AC'],
    [`'Incident Number' = "A" OR 'HPD_CI' = "sw-1"`, 'AC'],
    [`'Incident Number' = "A" AND 'Status' != "New"`, ''],
    [`NOT 'Incident Number' = "A"`, 'BC'],
    [`'Status' < "Resolved"`, 'A'],
    [`'Status' >= 4`, 'BC'],
    [`'Status' = "New" or 'Status' = "Closed" and 'Assignee' != $NULL$`, 'A'],
    [`('Status' = "New" || 'Status' = "Resolved") && !('Assignee' = $NULL$)`, 'B'],
    [`'Description' = "Disk ""C"" at 90%"`, 'A'],
    [`'Description' LIKE "Disk _"`, 'B'],
    [`'Description' LIKE "Disk"`, ''],
    [`'Description' LIKE "%(a.b)%"`, 'C'],
    [`'Description' LIKE "[D-K]%k%"`, 'AB'],
    [`'Detailed Decription' LIKE "%ne%wo"`, 'A'],
    [`'Last Resolved Date' > 3999`, 'B'],
    [`'Last Resolved Date' > 4000`, ''],
    [`'Last Resolved Date' <= 4000`, 'B'],
    [`'Last Resolved Date' = $NULL$`, 'AC'],
  ];
  for (const [text, expected] of matches) {
    it(`${text} finds ${expected || 'nothing'}`, () => expect(search(text)).to.equal(expected));
  }

  const refused = [
    '',
    `'Notes' LIKE "%a%"`,
    `'Detailed Description' LIKE "%a%"`,
    `'Incident Number' = "Z" AND 'Colour' = "red"`,
    `'Status' = "Open"`,
    `'Status' LIKE "N%"`,
    `('Status' = "New"`,
    `'Description' = "a" "b"`,
    `'Description' = "a`,
    '('.repeat(20_000),
  ];
  for (const text of refused) {
    it(`refuses ${text.slice(0, 50) || 'an empty one'}`, () => expect(() => search(text)).to.throw(Refusal));
  }

  it('pages from 0', () => expect(search(`'Status' >= 0`, 1, 1)).to.equal('B'));
});
