// A secret without quotes can be valid YAML that means something else. No message here shows any part of one, nor a key
// that may be one.
import {
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  visit,
  type Node,
  type Pair,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { UserError } from '../util/errors.js';
import { readSchema, type Schema } from './yamlDocument.js';
import { startOf, type YamlSyntax } from './yamlSyntax.js';
import { isMergeKey } from './yamlValue.js';

// Keys are known by their last name, so that one which is indented wrongly counts too.
const SECRETS = ['password', 'authentication', 'keyPassphrase', 'token', 'notifyToken'];
/** These can hold a password. */
const ADDRESSES = ['database', 'url', 'proxy'];
/** Each of its values is a secret. */
const HEADERS = 'headers';

/** A secret with its key, where YAML saw no key. */
const SWALLOWED = new RegExp(`(?:^|\\s)(?:${SECRETS.join('|')})[:=]\\S`, 'i');
/** The same where YAML took both for a key. */
const RUN_ON_KEY = new RegExp(`[:=]|^(?:${SECRETS.join('|')})\\s`, 'i');
/** From the environment, or made by a program: nothing of it can follow a blank. */
const COMPLETE = /^(?:\$\{\w+\}|[\w+/=-]{32,})$/;

const QUOTE_IT = 'Put it in single quotes.';
const BLANK_AND_QUOTES = "Put a blank after each key's colon, and a secret in single quotes.";

/** Throws where the configuration has a secret that YAML has cut, or taken for something else. */
export function refuseMisreadSecrets(syntax: YamlSyntax): void {
  const schema = readSchema('config');
  visit(syntax.document, {
    Pair(_index, pair, ancestors) {
      const path = [...ancestors, pair].flatMap((node) => (isPair(node) && !isMergeKey(node.key) ? nameOf(node) : []));
      const map = ancestors.at(-1);
      const slip =
        (isMap(map) && !isKnownKey(schema, path) && slipInKey(syntax, map, pair, path)) ||
        slipInValue(syntax, pair, path);
      if (slip) throw new UserError(`${syntax.at(startOf(pair.key))}: ${slip}`);
    },
  });
}

function nameOf({ key }: Pair): string {
  return isScalar(key) ? String(key.value) : '';
}

/** What `{password:abc}` and `{password: ab,cd}` come to. */
function slipInKey({ source }: YamlSyntax, map: YAMLMap, pair: Pair, path: readonly string[]): string | undefined {
  if (isMergeKey(pair.key)) return undefined;
  const followsComma = map.flow && source[startOf(pair.key) - 1] === ',' && path.at(-2) !== HEADERS;
  const previous = followsComma ? map.items[map.items.indexOf(pair) - 1] : undefined;
  const isRestOfSecret = previous && [...SECRETS, ...ADDRESSES].includes(nameOf(previous));
  if (pair.value && !isRestOfSecret && !RUN_ON_KEY.test(nameOf(pair))) return undefined;
  return `An entry here is not a known "key: value". It is not shown, since it may hold a secret. ${BLANK_AND_QUOTES}`;
}

function isKnownKey({ properties = {} }: Schema, [name, ...rest]: readonly string[]): boolean {
  return name === undefined || (Object.hasOwn(properties, name) && isKnownKey(properties[name] ?? {}, rest));
}

function slipInValue(syntax: YamlSyntax, { value }: Pair, path: readonly string[]): string | undefined {
  const node = isAlias(value) ? syntax.targets.get(value) : value;
  if (!isNode(node)) return undefined;
  const name = path.at(-1) ?? '';
  if (path.at(-2) === HEADERS || SECRETS.includes(name)) {
    const cause = takenForSyntax(syntax, node) ?? cutSecret(syntax, node);
    return cause && `${path.join('.')} ${cause}. ${QUOTE_IT}`;
  }
  if (ADDRESSES.includes(name)) {
    const cause = takenForSyntax(syntax, node, /^\w+:\/\//) ?? cutAddress(syntax, node);
    return cause && `${path.join('.')} ${cause}. ${QUOTE_IT} In its password, write # as %23.`;
  }
  const swallows = isPlain(node) && SWALLOWED.test(node.value);
  return swallows ? `The value of ${path.join('.')} runs on into a secret's key. ${BLANK_AND_QUOTES}` : undefined;
}

/** `whole` fits a value of which nothing can be missing at the start. */
function takenForSyntax({ source, targets }: YamlSyntax, node: Node, whole = COMPLETE): string | undefined {
  if (!isScalar(node)) {
    // One word in square brackets is put together again, as for any text.
    const [only] = isSeq(node) ? node.items : [];
    const isRestored = isScalar(only) && source.slice(startOf(node), node.range?.[1]) === `[${String(only.value)}]`;
    return isRestored ? undefined : 'is read as a list or a set of keys, not as a text';
  }
  if (node.type?.startsWith('BLOCK') && node.value === '') return 'is empty, since | and > start a block of lines';
  if (!isPlain(node) || whole.test(node.value) || COMPLETE.test(node.value)) return undefined;
  if (node.tag === '!') return 'loses its start, since ! starts a tag';
  const isAnchorUnused = node.anchor && ![...targets.values()].includes(node);
  return isAnchorUnused ? 'loses its start, since & starts an anchor, and no alias uses this one' : undefined;
}

/** A comment that was meant as one has a blank after its signs, or is set off from the value by more than one. */
function cutSecret(syntax: YamlSyntax, node: Node): string | undefined {
  if (!isPlain(node) || COMPLETE.test(node.value)) return undefined;
  const cut = node.value === '' ? /^[ \t]*#(?!#*[ \t]+\S)/ : /^ #(?!#*[ \t]+\S)/;
  if (!cut.test(restOfLine(syntax, node))) return undefined;
  const result = node.value === '' ? 'is empty' : 'is cut short';
  return `${result}, since # starts a comment (if you mean one, put a blank after the #)`;
}

/** A password stands before an @, so only a comment that has the @ and what follows it can have taken part of one. */
function cutAddress(syntax: YamlSyntax, node: Node): string | undefined {
  if (!isPlain(node)) return undefined;
  const rest = restOfLine(syntax, node);
  const goesOn = /^[ \t]*#\S*@/.test(rest);
  const endsInPassword =
    /^(?:\w+:\/\/)?[^/@:[]+:(?!\/\/|\d+(?:\/|$)|\$\{)[^@]*$/.test(node.value) && rest.includes('@');
  return (goesOn || endsInPassword) && !rest.includes('://') ? 'is cut short, since # starts a comment' : undefined;
}

function isPlain(node: Node): node is Scalar<string> {
  return isScalar(node) && node.type === 'PLAIN' && typeof node.value === 'string';
}

function restOfLine({ source }: YamlSyntax, node: Node): string {
  return source.slice(node.range?.[1]).split('\n', 1)[0] ?? '';
}
