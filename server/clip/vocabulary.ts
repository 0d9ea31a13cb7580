import { defaults } from '../rules/defaults.js';
import { Scope } from '../rules/scope.js';
import { GrowingMap } from '../util/growingMap.js';

const EVENT_NAMES = new Map(
  Object.entries({
    id: 'eventid',
    description: 'message',
    node: 'host',
    hostname: 'host',
    'cause.id': 'cause.eventid',
  }),
);

/** Remedy's forms name some fields otherwise than its web services do. "Decription" is their spelling. */
const FORM_NAMES = new Map(
  Object.entries({
    Description: 'Summary',
    Detailed_Decription: 'Notes',
    Detailed_Description: 'Notes',
    z1D_Action: 'Action',
  }),
);

const INCIDENT_NAMES = new Map(
  Object.entries({ number: 'Incident_Number', assignment_group: 'Assigned_Group', assigned_to: 'Assignee' }),
);

/** The SOAP element for a field of a Remedy form. */
export function elementName(field: string): string {
  const name = field.trim().replaceAll(' ', '_');
  return FORM_NAMES.get(name) ?? name;
}

export function isStockField(name: string): boolean {
  return Scope.incident.has(name) || Object.values(defaults).some((section) => Object.hasOwn(section, name));
}

/** What CLIP's variable names stand for at some place in the rules. */
export class Vocabulary {
  static readonly event = new Vocabulary('event', Scope.event);
  static readonly incident = new Vocabulary('incident', Scope.incident);

  private constructor(
    readonly side: 'event' | 'incident',
    readonly scope: Scope,
    private readonly lost = GrowingMap.empty<true>(),
  ) {}

  within(scope: Scope): Vocabulary {
    return new Vocabulary(this.side, scope, this.lost);
  }

  /** Bars the name of an expression that was not converted, or its readers might get another variable of that name. */
  without(name: string): Vocabulary {
    return new Vocabulary(this.side, this.scope, this.lost.with(name, true));
  }

  isLost(name: string): boolean {
    return this.lost.get(name) ?? this.lost.get(name.replace(/_\d+$/, '')) ?? false;
  }

  translate(name: string): string | undefined {
    if (this.isLost(name)) return undefined;
    const others =
      this.side === 'event'
        ? [name.replace(/^CA_/, 'tags.'), EVENT_NAMES.get(name)]
        : [elementName(name), INCIDENT_NAMES.get(name)];
    return [name, ...others].find((candidate) => candidate !== undefined && this.scope.has(candidate));
  }

  whyNot(name: string): string {
    if (this.isLost(name)) return `[${name}] comes from an expression that was not converted.`;
    return this.side === 'event'
      ? `A Zabbix event has no [${name}]. If a tag holds it, write [tags.${name}].`
      : `An incident has no [${name}]. If your site has such a field, write [fields.${elementName(name)}].`;
  }
}
