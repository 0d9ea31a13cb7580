import { describeFlood } from '../../core/flood.js';
import type { Rules, Variables } from '../../rules/rules.js';
import { endedIncident } from '../../rules/stillOpen.js';
import { formatDuration } from '../../util/duration.js';

/** What the rules would do after this delivery, by occasion. */
export function laterSteps(rules: Rules, event: Variables): Record<string, string> {
  const { autoResolve, watch, workNotes } = rules;
  const resolving =
    autoResolve &&
    `Its incident is resolved after ${formatDuration(autoResolve.holdMs)}, if autoResolve's conditions hold`;
  const { flood } = rules.evaluate(event);
  return {
    ...(flood && { 'A storm comes': `Beyond ${describeFlood(flood)}, problems join a storm incident` }),
    ...(rules.gather?.everyMs && { 'It flaps': `At most one work note in ${formatDuration(rules.gather.everyMs)}` }),
    'Its severity rises': rules.followsSeverity ? 'Impact and urgency follow' : 'A work note alone',
    'It recovers': `A work note${resolving ? `. ${resolving}` : ''}`,
    'Its monitoring stops': `A work note${autoResolve?.stopped ? `. ${resolving}` : ''}`,
    'Its incident ends first': whileStillOpen(rules, event),
    'Its incident changes': `It is told of ${['Status', 'Assignee', 'Assigned_Group', ...watch].join(', ')}`,
    'An agent writes a note': { none: 'Nothing', public: 'It is told of a public one', all: 'It is told' }[workNotes],
  };
}

function whileStillOpen({ stillOpen }: Rules, event: Variables): string {
  const listed = 'It is listed as unattended';
  if (!stillOpen) return listed;
  const stepFor = (status: string): string => {
    const spared = stillOpen.spares({ ...event, ...endedIncident('', status) });
    if (spared !== undefined) return `nothing, as ${spared}`;
    return status === 'Resolved' && stillOpen.action === 'reopen' ? 'a reopen' : 'a new incident';
  };
  const steps = ['Resolved', 'Closed', 'Cancelled'].map((status) => `if ${status}, ${stepFor(status)}`);
  return `${listed}. After ${formatDuration(stillOpen.afterMs)}: ${steps.join('; ')}`;
}
