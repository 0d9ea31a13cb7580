import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { debianTool } from '../../../../server/playground/sandbox/tools.js';

const STRICT_CONTENT = '<complexType><sequence><any namespace="##other"/></sequence></complexType>';

/** What xmllint has against these envelopes, header and body, given the first schema in a WSDL. Empty if nothing. */
export async function objections(wsdl: string, envelopes: readonly string[]): Promise<string> {
  const xmllint = await debianTool('xmllint');
  const namespace = /targetNamespace="([^"]+)"/.exec(wsdl)![1];
  const schema = /<xsd:schema\b.*?<\/xsd:schema>/s
    .exec(wsdl)![0]
    .replace(/^[^>]*>/, (tag) => `${tag.replace(/xmlns:\w+="[^"]*"|>/g, '')} ${prefixes(wsdl)}>`);
  const files = {
    'service.xsd': schema,
    'envelope.xsd': `<schema xmlns="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified"
        targetNamespace="http://schemas.xmlsoap.org/soap/envelope/">
      <import namespace="${namespace}" schemaLocation="service.xsd"/>
      <element name="Envelope"><complexType><sequence>
        <element name="Header" minOccurs="0">${STRICT_CONTENT}</element>
        <element name="Body">${STRICT_CONTENT}</element>
      </sequence></complexType></element>
    </schema>`,
    ...Object.fromEntries(envelopes.map((envelope, index) => [`${index}.xml`, envelope])),
  };

  const folder = mkdtempSync(join(tmpdir(), 'zabbix-remedy-xmllint-'));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const options = ['--nonet', '--noout', '--schema', 'envelope.xsd', ...envelopes.map((_, index) => `${index}.xml`)];
    const { status, stderr, error } = spawnSync(xmllint, options, { cwd: folder, encoding: 'utf8' });
    if (error) throw error;
    return status === 0 ? '' : stderr || `xmllint ended with ${status}`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A schema inside a WSDL uses the prefixes that the WSDL declares. */
function prefixes(wsdl: string): string {
  return [...new Set(wsdl.match(/xmlns:\w+="[^"]*"/g))].join(' ');
}
