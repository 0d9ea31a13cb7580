import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { printable, printableLines } from '../util/text.js';

/** A console that lets no control character through, so that no command has to think of where a name came from. */
export function printableConsole(): Console {
  const escaping = (stream: Writable): Writable =>
    new Writable({
      decodeStrings: false,
      write(text: string, _encoding, done) {
        stream.write(printableLines(text));
        done();
      },
    });
  return new Console(escaping(process.stdout), escaping(process.stderr));
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

export function printTable(header: readonly string[], rows: readonly (readonly (string | number)[])[]): void {
  const lines = [header, ...rows].map((row) => row.map((cell) => printable(String(cell))));
  const widths = header.map((_, column) =>
    lines.reduce((width, line) => Math.max(width, line[column]?.length ?? 0), 0),
  );
  for (const line of lines) {
    const cells = line.map((cell, column) => cell.padEnd(widths[column] ?? 0));
    console.log(cells.join('  ').trimEnd());
  }
}

export function formatClock(seconds: number): string {
  return seconds ? new Date(seconds * 1000).toISOString().replace('.000', '') : '';
}
