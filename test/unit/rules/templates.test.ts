import { expect } from 'chai';
import fc from 'fast-check';
import { Mistake } from '../../../server/java/mistake.js';
import { Scope } from '../../../server/rules/scope.js';
import { parseTemplate, renderParts } from '../../../server/rules/template.js';
import { fieldValue } from './helpers.js';

const seeded = { seed: 2033, numRuns: 500 };
const awkward = fc.string({ unit: fc.constantFrom('[', ']', '[host]', 'host', 'tags.', '\\', '$1', ' ', ':', '😀') });
const doubled = (text: string): string => text.replace(/[[\]]/g, '$&$&');

describe('rules: templates', () => {
  const event = { host: 'db1', title: '[host]', 'tags.Größe: a.b c': 'XL' };
  for (const [template, expected] of [
    ['[host]: [host]', 'db1: db1'],
    ['[title]', '[host]'],
    ['[tags.Größe: a.b c]', 'XL'],
    ['<[tags.absent]>', '<>'],
    ['[Policy: x] [] [1] a[b', '[Policy: x] [] [1] a[b'],
    ['[[PROD]] [[host]]', '[PROD] [host]'],
    ['[[[host]]]', '[db1]'],
    ['[on [host]]', '[on db1]'],
    ['D:\\[host]', 'D:\\db1'],
  ] as const) {
    it(`renders ${template}`, () => expect(fieldValue(template, event)).to.equal(expected));
  }

  it('puts any values between any texts whose brackets are doubled, and expands nothing twice', () => {
    const tag = fc.string({ unit: 'grapheme', minLength: 1 }).filter((name) => !/[[\]]/.test(name));
    const property = fc.property(fc.array(fc.tuple(awkward, tag)), awkward, awkward, (pairs, value, end) => {
      const template = pairs.map(([text, name]) => `${doubled(text)}[tags.${name}]`).join('') + doubled(end);
      const expected = pairs.map(([text, name]) => `${text}tags.${name}${value}`).join('') + end;
      expect(renderParts(parseTemplate(template, Scope.event), (name) => name + value)).to.equal(expected);
    });
    fc.assert(property, seeded);
  });

  it('refuses a text, or keeps all of it but doubled brackets', () => {
    const property = fc.property(awkward, (text) => {
      let parts;
      try {
        parts = parseTemplate(text, Scope.event);
      } catch (error) {
        expect(error).to.be.instanceOf(Mistake);
        return;
      }
      const collapsed = (each: string): string => each.replace(/([[\]])\1+/g, '$1');
      expect(collapsed(renderParts(parts, (name) => `[${name}]`))).to.equal(collapsed(text));
    });
    fc.assert(property, seeded);
  });
});
