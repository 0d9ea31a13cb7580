import { messageOf } from '../util/errors.js';

export const INSTALL = 'Run: zabbix-remedy install';

/** One line of `check`. Only `failed` makes the command fail. */
export interface Finding {
  readonly name: string;
  readonly status: 'ok' | 'off' | 'warning' | 'failed' | 'skipped';
  /** For a failure: what is wrong, and what to do. */
  readonly detail: string;
}

/** Says that a link is not in use, or cannot be tested, instead of that it works. */
export class Off {
  readonly status: Finding['status'] = 'off';

  constructor(readonly detail: string) {}
}

/** Says that the set-up is right, and that something needs attention all the same. */
export class Warning extends Off {
  override readonly status = 'warning';
}

type Verdict = string | Off;

/** Collects findings, and passes each on as it comes. */
export class Findings {
  readonly all: Finding[] = [];

  constructor(private readonly onFinding: (finding: Finding) => void) {}

  /** `test` returns what it found, or throws what is wrong. Returns false in that case. */
  async test(name: string, test: () => Promise<Verdict> | Verdict): Promise<boolean> {
    try {
      const verdict = await test();
      this.add(
        verdict instanceof Off
          ? { name, status: verdict.status, detail: verdict.detail }
          : { name, status: 'ok', detail: verdict },
      );
      return true;
    } catch (error) {
      this.add({ name, status: 'failed', detail: messageOf(error) });
      return false;
    }
  }

  hasPassed(name: string): boolean {
    return this.all.some((finding) => finding.name === name && finding.status === 'ok');
  }

  skip(names: readonly string[], needed: string): void {
    for (const name of names) this.add({ name, status: 'skipped', detail: `It needs ${needed}.` });
  }

  private add(finding: Finding): void {
    this.all.push(finding);
    this.onFinding(finding);
  }
}
