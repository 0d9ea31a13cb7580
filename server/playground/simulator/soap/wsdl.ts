import { escapeXml } from '../../../remedy/soap/xml.js';
import { CHOICES } from '../form.js';
import { type ElementSpec, isDate, LOGIN, type OperationSpec, type ServiceSpec } from './services.js';

export function writeWsdl({ name: service, operations }: ServiceSpec): string {
  const each = (write: (name: string) => string): string => operations.map(({ name }) => write(name)).join('\n');
  const used = new Set(operations.flatMap(({ input, output }) => [...input, ...output].map(({ name }) => name)));
  const selections = Object.entries(CHOICES).filter(([name]) => used.has(name));
  // Like many a real one, the address is of no use to a client.
  return `<?xml version="1.0" encoding="UTF-8"?>
<wsdl:definitions targetNamespace="urn:${service}" xmlns:s="urn:${service}" xmlns:wsdl="http://schemas.xmlsoap.org/wsdl/"
  xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xsd="http://www.w3.org/2001/XMLSchema">
<wsdl:types>
<xsd:schema elementFormDefault="qualified" targetNamespace="urn:${service}">
${structure('AuthenticationInfo', LOGIN.map(element).join('\n'))}
${operations.map(operationElements).join('\n')}
${selections.map(([name, values]) => selection(name, values)).join('\n')}
</xsd:schema>
</wsdl:types>
${message('AuthenticationInfo')}
${each((name) => `${message(name)}\n${message(`${name}Response`)}`)}
<wsdl:portType name="Operations">
${each(abstractOperation)}
</wsdl:portType>
<wsdl:binding name="Soap" type="s:Operations">
<soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
${each((name) => boundOperation(service, name))}
</wsdl:binding>
<wsdl:service name="${service}Service"><wsdl:port name="Soap" binding="s:Soap">
<soap:address location="http://midtier.invalid/arsys/services/ARService?server=ars&amp;webService=${service}"/>
</wsdl:port></wsdl:service>
</wsdl:definitions>
`;
}

function element({ name, optional, nillable, default: preset }: ElementSpec): string {
  const type = name in CHOICES ? `s:${name}Type` : isDate(name) ? 'xsd:dateTime' : 'xsd:string';
  const attributes = [optional && 'minOccurs="0"', nillable && 'nillable="true"', preset && `default="${preset}"`];
  return `<xsd:element ${[`name="${name}"`, `type="${type}"`, ...attributes].filter(Boolean).join(' ')}/>`;
}

function structure(name: string, content: string, occurs = ''): string {
  return `<xsd:element name="${name}"${occurs}><xsd:complexType><xsd:sequence>
${content}
</xsd:sequence></xsd:complexType></xsd:element>`;
}

function operationElements({ name, input, output, entryPath = [] }: OperationSpec): string {
  const result = entryPath.reduceRight(
    (content, wrapper, index) =>
      structure(wrapper, content, index === entryPath.length - 1 ? ' maxOccurs="unbounded"' : ''),
    output.map(element).join('\n'),
  );
  return `${structure(name, input.map(element).join('\n'))}\n${structure(`${name}Response`, result)}`;
}

function selection(name: string, values: readonly string[]): string {
  return `<xsd:simpleType name="${name}Type"><xsd:restriction base="xsd:string">
${values.map((value) => `<xsd:enumeration value="${escapeXml(value)}"/>`).join('\n')}
</xsd:restriction></xsd:simpleType>`;
}

function message(name: string): string {
  return `<wsdl:message name="${name}Message"><wsdl:part name="parameters" element="s:${name}"/></wsdl:message>`;
}

function abstractOperation(name: string): string {
  return `<wsdl:operation name="${name}">
<wsdl:input message="s:${name}Message"/><wsdl:output message="s:${name}ResponseMessage"/>
</wsdl:operation>`;
}

function boundOperation(service: string, name: string): string {
  return `<wsdl:operation name="${name}">
<soap:operation soapAction="urn:${service}/${name}" style="document"/>
<wsdl:input>
<soap:header message="s:AuthenticationInfoMessage" part="parameters" use="literal"/><soap:body use="literal"/>
</wsdl:input>
<wsdl:output><soap:body use="literal"/></wsdl:output>
</wsdl:operation>`;
}
