import type { Element } from './xml.js';

/** `source` sends events; `other` is any further system, such as ServiceNow. */
export type System = 'remedy' | 'source' | 'other';

export interface Section {
  readonly action: 'create' | 'update';
  readonly system: System;
}

/** What an element such as `<createARS>` stands for. */
export function sectionOf({ name, children }: Element): Section | undefined {
  const [, action, suffix = ''] = /^(create|update)([A-Z]\w*)?$/.exec(name) ?? [];
  if (action !== 'create' && action !== 'update') return undefined;
  if (/^(?:ARS?|(?:BMC)?(?:Remedy|Helix|ITSM)\w*|)$/i.test(suffix)) return { action, system: 'remedy' };
  if (/^(?:OM[ILUW]?|OBM|OpsBridge|Zabbix)$/i.test(suffix)) return { action, system: 'source' };
  // A setting such as <updateInterval> holds no fields.
  return children.length > 0 ? { action, system: 'other' } : undefined;
}

export function systemsOf(target: Element): System[] {
  return target.children.flatMap((child) => sectionOf(child)?.system ?? []);
}

/** The element, then its parent, and so on. */
export function lineageOf(element: Element | undefined): Element[] {
  return element ? [element, ...lineageOf(element.parent)] : [];
}

/**
 * The targets that are not converted. A file may hold several integrations, whose rules must not be mixed:
 * the first Remedy is taken, with the event source nearest to it.
 */
export function surplusTargets(elements: readonly Element[]): Set<Element> {
  const having = (system: System): Element[] => elements.filter((each) => systemsOf(each).includes(system));
  const [remedies, sources, others] = [having('remedy'), having('source'), having('other')];
  const destination = remedies[0] ?? others[0];
  const around = lineageOf(destination);
  const nearness = (target: Element): number => lineageOf(target).filter((each) => around.includes(each)).length;
  const [source] = sources.toSorted((a, b) => nearness(b) - nearness(a));
  const kept = [...around, ...lineageOf(source)];
  return new Set([...remedies, ...sources, ...others].filter((target) => !kept.includes(target)));
}
