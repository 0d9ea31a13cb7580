/** What `work` prints through the console, in this process. */
export async function printedBy(work: () => unknown) {
  const { log, error } = console;
  const stdout: string[] = [];
  const stderr: string[] = [];
  Object.assign(console, { log: (line: string) => stdout.push(line), error: (line: string) => stderr.push(line) });
  try {
    await work();
  } finally {
    Object.assign(console, { log, error });
  }
  return { stdout: stdout.join('\n'), stderr: stderr.join('\n') };
}
