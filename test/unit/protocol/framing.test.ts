import { expect } from 'chai';
import fc from 'fast-check';
import { encodeFrame, MessageReader } from '../../../server/protocol/framing.js';
import { parseRequest } from '../../../server/protocol/json.js';
import { Refusal } from '../../../server/protocol/limits.js';
import { frame } from '../../support/sockets.js';

const seeded = { seed: 2033, numRuns: 400 };
const cuts = fc.array(fc.nat(), { maxLength: 12 });
const object = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3, stringUnit: 'grapheme' }));

/** What the reader returns for each piece. */
function read(bytes: Buffer, at: number[]) {
  const ends = [...new Set([...at.map((cut) => 1 + (cut % bytes.length)), bytes.length])].sort((a, b) => a - b);
  const reader = new MessageReader();
  return ends.map((end, index) => reader.push(bytes.subarray(ends[index - 1] ?? 0, end)));
}

describe('framing', () => {
  it('reads a frame split anywhere, compressed or not, with either header, and not before its end', () => {
    const property = fc.property(
      fc.uint8Array({ maxLength: 600 }),
      fc.boolean(),
      fc.boolean(),
      cuts,
      (data, zlib, large, at) => {
        const results = read(frame(Buffer.from(data), { zlib, large }), at);
        expect(results.pop()).to.deep.equal(Buffer.from(data));
        expect(results.filter(Boolean)).to.be.empty;
      },
    );
    fc.assert(property, seeded);
  });

  it('finds the end of bare JSON split anywhere, whatever its texts hold', () => {
    const property = fc.property(object, cuts, (value, at) => {
      const text = JSON.stringify(value, null, 1);
      const results = read(Buffer.from(text), at);
      expect(String(results.pop())).to.equal(text);
      expect(results.filter(Boolean)).to.be.empty;
    });
    fc.assert(property, seeded);
  });

  it('meets any damage to a frame with a refusal, a wait or a payload', () => {
    let refusals = 0;
    const property = fc.property(fc.nat(), fc.nat(255), fc.boolean(), (at, byte, zlib) => {
      const bytes = frame('{"request":"media.query"}', { zlib });
      bytes[at % bytes.length] = byte;
      try {
        read(bytes, []);
      } catch (error) {
        expect(error).to.be.instanceOf(Refusal);
        refusals++;
      }
    });
    fc.assert(property, seeded);
    expect(refusals).to.be.above(100);
  });

  it('writes the plain form, which is all that the PHP frontend reads', () => {
    expect(encodeFrame(Buffer.from('{}'))).to.deep.equal(Buffer.from('ZBXD\x01\x02\0\0\0\0\0\0\0{}'));
  });

  it('keeps any 64-bit number exact, and any text untouched', async () => {
    const property = fc.asyncProperty(fc.bigInt(0n, 2n ** 64n - 1n), fc.string(), async (id, text) => {
      const request = await parseRequest(
        Buffer.from(`{"text":${JSON.stringify(text + id)},"id":${id},"x":0.12345678901234567}`),
      );
      expect([String(request.id), request.text, typeof request.x]).to.deep.equal([String(id), text + id, 'number']);
    });
    await fc.assert(property, seeded);
  });
});
