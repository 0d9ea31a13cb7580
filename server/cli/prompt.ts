// Questions on the terminal. They go to standard error, which leaves standard output to a command's result.
import * as clack from '@clack/prompts';
import { messageOf, UserError } from '../util/errors.js';
import { printable } from '../util/text.js';

const output = process.stderr;

export interface TextQuestion {
  readonly message: string;
  /** It is not shown as it is typed. */
  readonly secret?: boolean;
  readonly optional?: boolean;
  /** It stands there already, to be accepted or edited. */
  readonly initial?: string;
}

export function onTerminal(): boolean {
  return Boolean(process.stdin.isTTY);
}

export async function askText({ message, secret, optional, initial }: TextQuestion): Promise<string> {
  const validate = (text = ''): string | undefined => (optional || text.trim() ? undefined : 'This needs an answer.');
  if (secret) return answered(await clack.password({ message, validate, output })) ?? '';
  return answered(await clack.text({ message, validate, initialValue: initial, output })).trim();
}

/** `labels` has a text for each answer. */
export async function choose<Answer extends string>(
  message: string,
  labels: Partial<Record<Answer, string>>,
): Promise<Answer> {
  const options = Object.entries<string | undefined>(labels).flatMap(([value, label]) =>
    label ? { value, label: printable(label) } : [],
  );
  return answered(await clack.select({ message, options, output })) as Answer;
}

export async function chooseSeveral(message: string, names: readonly string[]): Promise<string[]> {
  const options = names.map((value) => ({ value, label: printable(value) }));
  for (;;) {
    const chosen = answered(await clack.autocompleteMultiselect({ message, options, maxItems: 10, output }));
    // It is easy to press Enter on a line that was never marked.
    if (chosen.length > 0 || !(await confirm('None is marked; Tab marks one. Choose again?', true))) return chosen;
  }
}

export async function confirm(message: string, initialValue: boolean): Promise<boolean> {
  return answered(await clack.confirm({ message: printable(message), initialValue, output }));
}

export function tell(kind: 'success' | 'info' | 'warn' | 'error', text: string): void {
  clack.log[kind](printable(text), { output });
}

/** Tells what `test` found, or what is wrong. Returns its error in that case. */
export async function tellResult(test: () => Promise<string> | string): Promise<Error | undefined> {
  try {
    tell('success', await test());
    return undefined;
  } catch (error) {
    tell('error', messageOf(error));
    return error as Error;
  }
}

/**
 * Asks until an answer passes its test. One that was `given` beforehand is tested first. What fails twice in a row may
 * be kept, since the fault need not be the answer's.
 */
export async function askUntilRight(
  question: TextQuestion,
  test: (answer: string) => Promise<string> | string,
  given?: string,
): Promise<string> {
  let answer = given ?? (await askText(question));
  for (let before: string | undefined; await tellResult(() => test(answer));) {
    if (answer === before && (await confirm('Keep this answer all the same?', false))) break;
    before = answer;
    answer = await askText({ ...question, initial: answer });
  }
  return answer;
}

/** The user may leave a question with Ctrl-C or Esc. */
function answered<T>(answer: T): Exclude<T, symbol> {
  if (clack.isCancel(answer)) throw new UserError('Stopped.');
  return answer as Exclude<T, symbol>;
}
