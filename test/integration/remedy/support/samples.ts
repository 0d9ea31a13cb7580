import { existsSync, readFileSync } from 'node:fs';
import { packagePath } from '../../../../server/util/packageFiles.js';

/** Schemas and replies of real servers. They are not ours to publish, so they lie beside the repository. */
const FOLDER = '../shared/remedy';

export function describeWithSamples(title: string, suite: () => void): void {
  if (existsSync(packagePath(FOLDER))) describe(title, suite);
  else describe.skip(`${title} (skipped: ${FOLDER} is absent)`, suite);
}

export function sample(path: string): string {
  return readFileSync(packagePath(`${FOLDER}/${path}`), 'utf8');
}

/** A sample's WSDL. Where only the schema was recorded, it is wrapped in one. */
export function sampleWsdl(set: string, service: string): string {
  if (existsSync(packagePath(`${FOLDER}/wsdl/${set}/${service}.wsdl`))) return sample(`wsdl/${set}/${service}.wsdl`);

  const schema = sample(`wsdl/${set}/${service}.xsd`).replace(/<\?xml.*?\?>/, '');
  const operations = [...schema.matchAll(/name="(HelpDesk_\w+)Response"/g)].map((match) => match[1]!);
  const each = (write: (name: string) => string) => operations.map(write).join('');
  const message = (name: string) => `<w:message name="${name}"><w:part name="p" element="s0:${name}"/></w:message>`;
  return `<w:definitions targetNamespace="urn:${service}" xmlns:s0="urn:${service}"
      xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/">
    <w:types>${schema}</w:types>
    ${each((name) => message(name) + message(`${name}Response`))}
    <w:portType name="Port">${each(
      (name) => `<w:operation name="${name}">
        <w:input message="s0:${name}"/><w:output message="s0:${name}Response"/></w:operation>`,
    )}</w:portType>
    <w:binding name="Binding" type="s0:Port"><soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>${each(
      (name) => `<w:operation name="${name}"><soap:operation soapAction="urn:${service}/${name}"/>
        <w:input><soap:body use="literal"/></w:input><w:output><soap:body use="literal"/></w:output></w:operation>`,
    )}</w:binding>
    <w:service name="Service"><w:port name="Soap" binding="s0:Binding">
      <soap:address location="http://midtier.invalid/"/></w:port></w:service>
  </w:definitions>`;
}
