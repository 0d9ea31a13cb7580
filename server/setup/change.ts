/** One step of `install` or `uninstall`, worked out before anything is changed. */
export interface Change {
  /** In the imperative: it is printed both as a plan and as the step is made. */
  readonly description: string;
  apply(): Promise<unknown>;
}

export interface Plan {
  readonly changes: readonly Change[];
  /** What the administrator should know once the changes are made, or why one is not. */
  readonly notes?: readonly string[];
}

export function joinPlans(plans: readonly Plan[]): Plan {
  return { changes: plans.flatMap(({ changes }) => changes), notes: plans.flatMap(({ notes = [] }) => notes) };
}
