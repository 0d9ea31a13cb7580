import { JOINT, MEMBERS } from '../core/event.js';
import { GrowingMap } from '../util/growingMap.js';
import { suggestion } from '../util/text.js';
import type { Variables } from './rules.js';
import {
  EVENT_DOMAINS,
  eventVariableNames,
  INCIDENT_DOMAINS,
  incidentVariableNames,
  isEventVariable,
  isIncidentVariable,
  INCIDENT,
  mayBeRedefined,
  type Domains,
} from './variables.js';

/** Reads a variable while the rules are applied. */
export type Lookup = (name: string) => string;

export function lookupIn(variables: Variables): Lookup {
  const stored = (name: string): string | undefined => (Object.hasOwn(variables, name) ? variables[name] : undefined);
  const members = (set: string): string => JSON.stringify(stored(set)?.split(JOINT) ?? []);
  return (name) => stored(name) ?? (name.startsWith(MEMBERS) ? members(name.slice(MEMBERS.length)) : '');
}

/** The values of a tag, or the host's groups. A tag without a value has one, which is empty. */
export function membersOf(lookup: Lookup, name: string): string[] {
  return JSON.parse(lookup(MEMBERS + name)) as string[];
}

/** What is known of an expression's variable. */
interface Definition {
  /** The length of the longest chain of expressions that ends in it. */
  readonly depth: number;
  readonly domain?: readonly string[];
}

/** The variables that may be used at some place in the rules. */
export class Scope {
  static readonly event = new Scope('event', EVENT_DOMAINS);
  static readonly incident = new Scope('incident', INCIDENT_DOMAINS);

  private constructor(
    private readonly side: 'event' | 'incident',
    private readonly domains: Domains,
    private readonly defined = GrowingMap.empty<Definition>(),
  ) {}

  get names(): readonly string[] {
    return [...this.defined.keys, ...(this.side === 'event' ? eventVariableNames : incidentVariableNames)];
  }

  has(name: string): boolean {
    return (this.side === 'event' ? isEventVariable : isIncidentVariable)(name) || this.defined.get(name) !== undefined;
  }

  /** The same, with an expression's variable. */
  with(name: string, definition: Definition): Scope {
    const domains = Object.entries(this.domains).filter(([other]) => other !== name);
    return new Scope(this.side, Object.fromEntries(domains), this.defined.with(name, definition));
  }

  /** Whether an expression cannot have this name. */
  isTaken(name: string): boolean {
    return this.has(name) && (!mayBeRedefined(name) || this.defined.get(name) !== undefined);
  }

  /** The same, at a place where these variables can only have these values. */
  where(domains: Domains): Scope {
    return new Scope(this.side, { ...this.domains, ...domains }, this.defined);
  }

  /** All that the variable can be here, if that is known. */
  domainOf(name: string): readonly string[] | undefined {
    return Object.hasOwn(this.domains, name) ? this.domains[name] : this.defined.get(name)?.domain;
  }

  /** 0 for a variable that no expression gives. */
  depthOf(name: string): number {
    return this.defined.get(name)?.depth ?? 0;
  }

  /** What to say of a name that is not in this scope. */
  unknown(name: string): string {
    return `Unknown variable [${name}].${this.hint(name)}`;
  }

  private hint(name: string): string {
    const prefix = this.side === 'event' ? 'tags.' : 'fields.';
    const dot = name.indexOf('.');
    const prefixed = dot > 0 && dot < name.length - 1 ? [prefix + name.slice(dot + 1)] : [];
    if (this.side === 'event' && name.startsWith(INCIDENT)) {
      const stock = suggestion(
        name,
        incidentVariableNames.map((field) => INCIDENT + field),
      );
      return stock || ` A field of your site's own is [${INCIDENT}fields.${name.slice(INCIDENT.length)}].`;
    }
    const sameButForCase = this.names.some((known) => known.toLowerCase() === name.toLowerCase());
    if (!sameButForCase && (isEventVariable(name) || isIncidentVariable(name))) {
      const other = this.has(INCIDENT + name) ? ` In update, the incident's is [${INCIDENT}${name}].` : '';
      return ` Only the ${this.side}'s variables are known here.${other}`;
    }
    const other =
      this.side === 'event'
        ? ` A tag is [tags.${name}], and an expression must stand above its use.`
        : ` A field of your site's own is [fields.${name}].`;
    return suggestion(name, [...this.names, ...prefixed]) || other;
  }
}
