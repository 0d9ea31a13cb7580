import { expect } from 'chai';
import fc from 'fast-check';
import { escapeXml, parseXml } from '../../../server/remedy/soap/xml.js';
import { dropForbidden } from '../../../server/remedy/text.js';

describe('Text in XML', () => {
  it('loses only the characters that XML forbids', () => {
    expect(dropForbidden('\0\x08\t\n\x0b\r\x1b \x7f\ud800é\udc00🔥\ufffd\ufffe\uffff')).to.equal(
      '\t\n\r \x7fé🔥\ufffd',
    );
  });

  it('otherwise comes back as it was, and never as an element', () => {
    const unit = fc.oneof(
      fc.constantFrom('<![CDATA[', ']]>', '<b/>', '&amp;', '\r', '\n', ' '),
      fc.nat(0xffff).map((code) => String.fromCharCode(code)),
    );
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        expect(parseXml(`<a>${escapeXml(text)}</a>`)).to.deep.include({ text: dropForbidden(text), children: [] });
      }),
      { seed: 2033 },
    );
  });

  it('is refused when nested or repeated without end', () => {
    expect(() => parseXml('<a>'.repeat(100))).to.throw('too many');
    expect(() => parseXml(`<a>${'<b/>'.repeat(60_000)}</a>`)).to.throw('too many');
  });
});
