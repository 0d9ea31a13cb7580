/** One step of `install` or `uninstall`, worked out before anything is changed. */
export interface Change {
  /** In the imperative: it is printed both as a plan and as the step is made. */
  readonly description: string;
  apply(): Promise<unknown>;
}
