import { expect } from 'chai';
import { importClip } from '../../../server/clip/importClip.js';
import { UserError } from '../../../server/util/errors.js';
import { rulesOf } from '../rules/helpers.js';

const declaring = (encoding: string, text = 'Störung') =>
  `<?xml version="1.0" encoding="${encoding}"?>\r\n<field name="Summary">\r\n<default>${text}</default></field>`;

function summaryOf(bytes: Buffer): string | undefined {
  return rulesOf(importClip(bytes, 'clip.xml').yaml).evaluate({}).fields('create').Summary?.value;
}

describe('rules import: files as they are saved', () => {
  const readable = {
    'UTF-8 with a byte-order mark': Buffer.from(`\uFEFF${declaring('UTF-8')}`),
    'UTF-16LE under an old declaration': Buffer.from(`\uFEFF${declaring('ISO-8859-1')}`, 'utf16le'),
    'UTF-16BE without a mark': Buffer.from(declaring('UTF-16'), 'utf16le').swap16(),
    'ISO-8859-1': Buffer.from(declaring('ISO-8859-1'), 'latin1'),
    'a blank line before the declaration': Buffer.from(`\n${declaring('UTF-8')}`),
  };
  for (const [name, bytes] of Object.entries(readable)) {
    it(`reads ${name}`, () => expect(summaryOf(bytes)).to.equal('Störung'));
  }

  it('reads the characters that Windows-1252 adds', () => {
    expect(summaryOf(Buffer.from(declaring('windows-1252', '\x80 \x96 \x9f'), 'latin1'))).to.equal('€ – Ÿ');
  });

  const unreadable: Record<string, [Buffer | string, RegExp]> = {
    'an undeclared code page': [Buffer.from(declaring('UTF-8'), 'latin1'), /^clip.xml:3: .*not UTF-8/],
    'UTF-8 that declares a code page': [declaring('ISO-8859-1'), /^clip.xml:1: .*seems to be UTF-8/],
    'an unknown encoding': [declaring('runes'), /^clip.xml:1: The encoding runes/],
    'a missing end tag': ['<attach>\n<conditions>\n</attach>', /^clip.xml:3: <conditions> from line 2/],
    'a file that was cut short': ['\n<suppress\nname="a">', /^clip.xml:2: <suppress> is never closed/],
    'an external entity': ['<!DOCTYPE a [<!ENTITY e SYSTEM "other.xml">]>\n<a>&e;</a>', /^clip.xml:2: .*entit/],
    'an empty file': ['', /^clip.xml:1: There is no XML element/],
  };
  for (const [name, [content, message]] of Object.entries(unreadable)) {
    it(`refuses ${name}`, () =>
      expect(() => importClip(Buffer.from(content), 'clip.xml')).to.throw(UserError, message));
  }
});
