import type { FieldValues, Incident } from '../../core/incident.js';
import type { Remedy, Site } from '../../remedy/remedy.js';
import type { Rules } from '../../rules/rules.js';
import { checkFields } from '../fields.js';
import { Warning, type Findings, type Off } from '../finding.js';
import { advised, changeUrgency, judgeOtherFields, reopen, resolve, type AwaitAssignee } from './changing.js';
import { create, judgeCI, judgeCustomer, judgeGroup, judgeRead, sentTo } from './creating.js';
import { end } from './ending.js';
import { findByMarker, listNotes, searchByTime } from './searching.js';
import { TestIncident, type Change, type TrialPlan } from './testIncident.js';

export interface Trial {
  readonly plan: TrialPlan;
  readonly rules: Rules;
  readonly remedy: Remedy;
  /** What the adapter has warned of. Each step takes out its own. */
  readonly warnings: string[];
  readonly logIn: () => Promise<Site>;
  readonly awaitAssignee: AwaitAssignee;
  /** Whether the user has asked to stop. The incident is ended all the same. */
  stopped(): boolean;
}

interface Step {
  readonly name: string;
  /** The step that must not have failed. */
  readonly needs?: string;
  readonly run: () => Promise<string | Off> | string | Off;
}

/** Takes one test incident through all that the bridge relies on, with a finding for each step. */
export async function runTrial(findings: Findings, trial: Trial): Promise<void> {
  const passed = new Set<string>();
  for (const { name, needs, run } of stepsOf(trial)) {
    if (needs && !passed.has(needs)) findings.skip([name], `the step "${needs}"`);
    else if (trial.stopped() && name !== 'End') continue;
    else if (await findings.test(name, async () => withWarnings(await run(), trial.warnings))) passed.add(name);
  }
}

function stepsOf({ plan, rules, remedy, warnings, logIn, awaitAssignee }: Trial): Step[] {
  const test = new TestIncident(remedy, rules, plan);
  // Each is set by a step that those which read it need.
  let site: Site, fields: FieldValues, made: Incident, noted: Change;
  return [
    {
      name: 'Log in',
      async run() {
        site = await logIn();
        return `As ${plan.settings.username}, over ${plan.settings.api.toUpperCase()}`;
      },
    },
    { name: 'Fields', needs: 'Log in', run: () => checkFields(plan.settings, rules, site) },
    {
      name: 'Create',
      needs: 'Fields',
      async run() {
        fields = await test.fieldsToCreate();
        return create(test, fields, sentTo(site, fields));
      },
    },
    { name: 'Read', needs: 'Create', run: async () => judgeRead((made = await test.read())) },
    { name: 'Group', needs: 'Read', run: () => judgeGroup(made, sentTo(site, fields)) },
    { name: 'Customer', needs: 'Read', run: () => judgeCustomer(made, sentTo(site, fields)) },
    { name: 'CI', needs: 'Read', run: () => judgeCI(made, sentTo(site, fields)) },
    { name: 'Search by time', needs: 'Read', run: () => searchByTime(test) },
    { name: 'Find by marker', needs: 'Read', run: () => findByMarker(test) },
    {
      name: 'Note',
      needs: 'Read',
      async run() {
        noted = await advised(test.note('note'), 'Check the fields under update in the rules.');
        return 'Remedy took it.';
      },
    },
    { name: 'List notes', needs: 'Note', run: () => listNotes(test) },
    { name: 'Other fields', needs: 'Note', run: () => judgeOtherFields(noted, plan.settings.api) },
    { name: 'Urgency', needs: 'Note', run: () => changeUrgency(test, site) },
    { name: 'Resolve', needs: 'Note', run: () => resolve(test, awaitAssignee) },
    { name: 'Reopen', needs: 'Resolve', run: () => reopen(test) },
    // A cancelled incident may refuse the note that follows over REST. The bridge never cancels, so that is no finding.
    { name: 'End', needs: 'Create', run: () => end(test).finally(() => warnings.splice(0)) },
  ];
}

function withWarnings(verdict: string | Off, warnings: string[]): string | Off {
  if (warnings.length === 0) return verdict;
  return new Warning([typeof verdict === 'string' ? verdict : verdict.detail, ...warnings.splice(0)].join(' '));
}
