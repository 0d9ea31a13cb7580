import { expect } from 'chai';
import { quoteWithout } from '../../../server/remedy/quote.js';

describe("Quoting a server's text", () => {
  const secret = 'a<b "é" .*';
  const quote = quoteWithout([secret, '']);

  const spellings = {
    plain: secret,
    XML: 'a&lt;b &quot;&#xE9;&#34; .*',
    'XML inside HTML': 'a&amp;lt;b &amp;quot;é&amp;quot; .*',
    URL: encodeURIComponent(secret),
    JSON: JSON.stringify(secret).slice(1, -1),
  };
  for (const [name, text] of Object.entries(spellings)) {
    it(`hides a secret written as ${name}`, () => expect(quote(`Got ${text}!`)).to.equal('Got ***!'));
  }

  it('leaves no part of a secret where it cuts', () => {
    expect(quote(`${'x'.repeat(597)}${secret} more`)).to.match(/^x{597}\*{3}…$/);
  });

  it('gives one line without control characters', () => {
    expect(quote(' one\r\n\ttwo\x1b[0m ')).to.equal('one two [0m');
  });

  it('hides a secret of any length', () => {
    const long = Array.from({ length: 2000 }, (_, at) => `${at}+/=`).join('');
    expect(quoteWithout([long])(`no ${encodeURIComponent(long)} here`)).to.match(/^no \*+ here$/);
  });
});
