// What a run of the model test is drawn from: a site, and the steps that happen to it.
import fc from 'fast-check';

export const HOSTS = ['north', 'south'];
/** By host and severity. The last depends on the first. */
export const TRIGGERS = [
  { host: 'north', severity: 4 },
  { host: 'north', severity: 5 },
  { host: 'south', severity: 2 },
  { host: 'north', severity: 1 },
  { host: 'south', severity: 4, dependsOn: 0 },
];
export const MINUTE = 60_000;
export const FLOOD = { limit: 2, periodMs: 5 * MINUTE };
export const HOLD_MS = 2 * MINUTE;
export const STILL_OPEN_MS = 2 * MINUTE;

const PER_HOST = '{attach: Host, toSourceKey: "[host]"}';
const closeWhen = (status: string) =>
  `updateZabbix: {close: {pattern: "[Status]", conditions: [{equals: ${status}, value: "true"}]}}`;

/** For each part of the rules, its variants. A run may also leave any part out. */
const RULES = {
  route: {
    perHost: `key: "[host]"\nroute: [${PER_HOST}]`,
    perHostOwn: 'key: "[host]"\nroute: [{attach: Host, toSourceKey: "[host]", createIfNotFound: true}]',
    perHostQuery: `route: [{attach: CI, toQuery: "'HPD_CI' = \\"[host]\\""}]`,
    perHostIfOpen: `key: "[host]"
route: [{suppress: Over, conditions: [{pattern: "[problem.open]", equals: "false"}]}, ${PER_HOST}]`,
  },
  gather: { every: 'gather: {every: 10m}' },
  flood: { on: `flood: {limit: ${FLOOD.limit}, per: ${FLOOD.periodMs}ms}` },
  stillOpen: {
    reopen: `stillOpen: {after: ${STILL_OPEN_MS}ms}`,
    create: `stillOpen: {after: ${STILL_OPEN_MS}ms, action: create}`,
  },
  autoResolve: {
    recovered: `autoResolve: {after: ${HOLD_MS}ms}`,
    stopped: `autoResolve: {after: ${HOLD_MS}ms, stopped: true}`,
  },
  updateZabbix: { closeOnClosed: closeWhen('Closed'), closeOnResolved: closeWhen('Resolved') },
  reopen: { never: 'reopen: never', window: 'reopen: 10m' },
};
export type RuleChoice = { [Part in keyof typeof RULES]?: keyof (typeof RULES)[Part] };

export function rulesText(choice: RuleChoice) {
  return Object.entries(choice)
    .map(([part, variant]) => (RULES as any)[part][variant])
    .join('\n');
}

/** How often each step is drawn. `run.ts` says what each does. */
const STEPS = {
  // In Zabbix
  problem: 16,
  recover: 11,
  flap: 4,
  backlog: 1,
  repeat: 4,
  maintenance: 2,
  symptom: 1,
  correlate: 1,
  disable: 1,
  recreate: 1,
  // Operators and administrators
  request: 5,
  comment: 2,
  raise: 2,
  retry: 1,
  // Remedy agents
  resolve: 8,
  close: 5,
  cancel: 1,
  reopen: 3,
  // Faults
  loseReply: 3,
  lateCommit: 1,
  refuse: 1,
  crash: 2,
  outage: 4,
  slow: 1,
  firewall: 1,
  stop: 1,
  move: 1,
  heal: 5,
};

export interface Step {
  readonly does: keyof typeof STEPS;
  /** Which trigger, host or incident, counted among those that it can apply to. */
  readonly to: number;
  /** How far the sender's clock is off, for a step that brings a value. */
  readonly skewMs?: number;
  /** How long it is until the next step. */
  readonly thenMs: number;
}

export interface Scenario {
  readonly api: 'soap' | 'rest';
  readonly rules: RuleChoice;
  readonly steps: readonly Step[];
  /** Which of the judge's checks count. Without it, all do. */
  readonly checks?: RegExp;
}

function weighted<T>(weights: [T, number][]) {
  return fc.oneof(...weights.map(([value, weight]) => ({ arbitrary: fc.constant(value), weight })));
}

const step = fc.record({
  does: weighted(Object.entries(STEPS) as [Step['does'], number][]),
  to: fc.nat(59),
  skewMs: weighted([
    [undefined, 8],
    [-60 * MINUTE, 1],
    [10 * MINUTE, 1],
  ]),
  thenMs: weighted([
    [5000, 10],
    [40_000, 5],
    [3 * MINUTE, 4],
    [11 * MINUTE, 1],
  ]),
});

const rules = fc.record(
  Object.fromEntries(
    Object.entries(RULES).map(([part, variants]) => {
      const chosen = fc.constantFrom(...Object.keys(variants));
      return [part, fc.option(chosen, { nil: undefined, freq: part === 'route' ? 3 : 2 })];
    }),
  ),
);

export function drawScenario(seed: number, length = 30): Scenario {
  const steps = fc.array(step, { minLength: length, maxLength: length });
  const scenario = fc.record({ api: fc.constantFrom('soap', 'rest'), rules, steps });
  // Through JSON, which leaves out what is undefined. Its first samples of neighbouring seeds are alike.
  return JSON.parse(JSON.stringify(fc.sample(scenario, { seed, numRuns: 2, unbiased: true })[1]));
}

/** The scenarios that differ from this one by having less. */
export function* smallerThan(scenario: Scenario): Generator<Scenario> {
  const { steps, rules } = scenario;
  for (const size of [8, 3, 1]) {
    for (let at = steps.length - size; at >= 0; at -= size) yield { ...scenario, steps: steps.toSpliced(at, size) };
  }
  for (const part of Object.keys(rules)) {
    yield { ...scenario, rules: Object.fromEntries(Object.entries(rules).filter(([other]) => other !== part)) };
  }
  for (const [at, { skewMs, ...plain }] of steps.entries()) {
    if (skewMs) yield { ...scenario, steps: steps.with(at, plain) };
    if (plain.thenMs > 5000) yield { ...scenario, steps: steps.with(at, { ...steps[at], thenMs: 5000 }) };
  }
}
