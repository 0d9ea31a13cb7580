import type { FieldCatalog } from '../remedy.js';

/** An element that an operation takes. */
export interface InputElement {
  readonly name: string;
  readonly required: boolean;
  readonly nillable: boolean;
  /** Sent empty, the element then takes its default instead of being cleared. */
  readonly hasDefault: boolean;
  /** Whether the empty text is a value of its type, which it is not of an enumeration, a date or a number. */
  readonly mayBeEmpty: boolean;
  readonly allowed?: readonly string[];
}

export interface Operation {
  readonly action: string;
  readonly namespace: string;
  readonly qualified: boolean;
  /** The name of the body's element. */
  readonly request: string;
  /** The name of the reply's element. */
  readonly response: string;
  /** In the order in which they must be sent. */
  readonly elements: readonly InputElement[];
  readonly catalog: FieldCatalog;
}

/** What we use of the nodes that `soap` makes of a schema. Its own types leave most attributes out. */
interface SchemaNode {
  readonly name?: string;
  readonly children?: readonly SchemaNode[];
  readonly $name?: string;
  readonly $type?: string;
  readonly $ref?: string;
  readonly $base?: string;
  readonly $value?: string;
  readonly $default?: string;
  readonly $minOccurs?: string;
  readonly $nillable?: string;
}

type Table = 'elements' | 'complexTypes' | 'types';
type Schema = Readonly<Record<Table, Readonly<Record<string, SchemaNode>>>> & { readonly $elementFormDefault?: string };

/** The operations of a WSDL, by name. */
export async function readWsdl(text: string): Promise<Map<string, Operation>> {
  // Loading it takes a quarter of a second, which most commands can spare.
  const { WSDL } = await import('soap');
  // `soap` would fetch any address, and read any file, that a WSDL imports.
  class SelfContainedWsdl extends WSDL {
    override processIncludes(done: () => void): void {
      done();
    }
  }
  const wsdl = new SelfContainedWsdl(text, '', {});
  await new Promise<void>((resolve, reject) => wsdl.onReady((error) => (error ? reject(error) : resolve())));

  const schemas = Object.entries(wsdl.definitions.schemas as Record<string, Schema>);
  const operations = new Map<string, Operation>();
  for (const binding of Object.values(wsdl.definitions.bindings)) {
    for (const [name, method] of Object.entries(binding.methods)) {
      // Where the input message lists the header first, `soap` takes that for the body.
      const input = method.input?.$name;
      const request = input && input !== 'AuthenticationInfo' ? input : name;
      const [namespace, schema] = schemas.find(([, candidate]) => candidate.elements[request]) ?? [];
      const body = schema?.elements[request];
      if (!namespace || !body || operations.has(name)) continue;
      const type = typeOf(body, schema, 'complexTypes');
      if (!type) continue;

      const elements = members(type).map((member) => describeElement(member, schema));
      operations.set(name, {
        action: method.soapAction || `${namespace}/${name}`,
        namespace,
        qualified: schema.$elementFormDefault === 'qualified',
        request,
        response: method.output?.$name ?? `${name}Response`,
        elements,
        catalog: new Map(elements.map((element) => [element.name, element.allowed])),
      });
    }
  }
  return operations;
}

function localName(qualifiedName = ''): string {
  return qualifiedName.slice(qualifiedName.indexOf(':') + 1);
}

function typeOf(element: SchemaNode, schema: Schema, table: Exclude<Table, 'elements'>): SchemaNode | undefined {
  const inline = table === 'types' ? 'simpleType' : 'complexType';
  return schema[table][localName(element.$type)] ?? element.children?.find((node) => node.name === inline);
}

function members(group: SchemaNode): SchemaNode[] {
  return (group.children ?? []).flatMap((node) => {
    if (node.name === 'element') return [node];
    if (node.name === 'choice') return members(node).map((member) => ({ ...member, $minOccurs: '0' }));
    return node.name === 'sequence' || node.name === 'all' ? members(node) : [];
  });
}

function describeElement(member: SchemaNode, schema: Schema): InputElement {
  const element = schema.elements[localName(member.$ref)] ?? member;
  const restriction = typeOf(element, schema, 'types')?.children?.find((node) => node.name === 'restriction');
  const allowed = restriction?.children?.flatMap((node) => (node.name === 'enumeration' ? (node.$value ?? '') : []));
  const base = localName(restriction?.$base ?? element.$type ?? 'string');
  return {
    name: element.$name ?? localName(member.$ref),
    required: member.$minOccurs !== '0',
    nillable: element.$nillable === 'true',
    hasDefault: Boolean(element.$default),
    mayBeEmpty: allowed?.length ? allowed.includes('') : base === 'string' || base === 'base64Binary',
    allowed: allowed?.length ? allowed : undefined,
  };
}
