import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import type { Command } from 'commander';
import { parse, stringify } from 'yaml';
import { COMMANDS } from '../../server/cli/commands.js';
import { createProgram } from '../../server/cli/program.js';
import { loadConfig } from '../../server/config/config.js';
import { loadRules } from '../../server/rules/load.js';
import { packagePath, packageText } from '../../server/util/packageFiles.js';
import { codeBlocks, commandLines, wordsOf } from '../support/docs.js';

const PAGES = [
  'README.md',
  ...readdirSync(packagePath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const everyCommand = (command: Command): Command[] => [command, ...command.commands.flatMap(everyCommand)];

/** Throws unless the command line takes these words. */
async function parseOnly(line: string) {
  const program = await createProgram(Object.keys(COMMANDS));
  for (const command of everyCommand(program)) {
    command.configureOutput({ writeErr: () => undefined });
    if (command.commands.length === 0) command.action(() => undefined);
  }
  program.parse(wordsOf(line).slice(1), { from: 'user' });
}

describe('the manual', () => {
  for (const page of PAGES) {
    it(`${page} has YAML that loads, commands that parse, and links that lead somewhere`, async () => {
      for (const { code } of codeBlocks(page, 'yaml')) {
        if (/rules|cookbook|storms/.test(page))
          expect(loadRules({ file: page, text: code }).warnings).to.deep.equal([]);
        else {
          const dir = mkdtempSync(join(tmpdir(), 'manual-'));
          const whole = { zabbix: { database: 'mysql://a@b/c' }, listen: { token: 't' }, ...parse(code) };
          writeFileSync(join(dir, page.replace('/', '-')), stringify(whole));
          loadConfig(join(dir, page.replace('/', '-')), new Proxy({}, { get: () => 'value' }));
          rmSync(dir, { recursive: true });
        }
      }
      for (const line of commandLines(page)) await parseOnly(line);
      for (const [link, target, anchor] of packageText(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
        const path = target ? join(dirname(page), target) : page;
        expect(existsSync(packagePath(path)), link).to.equal(true);
        const slugs = [...packageText(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        );
        if (anchor) expect(slugs, link).to.include(anchor);
      }
    });
  }

  it('would notice a flag that does not exist', async () =>
    expect(await parseOnly('zabbix-remedy queue list --nope').catch(String)).to.include('--nope'));

  it("gives each command's help an example that parses", async () => {
    for (const command of everyCommand(await createProgram(Object.keys(COMMANDS)))) {
      let help = '';
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      const examples = help.split('Example:')[1].match(/zabbix-remedy .*/g)!;
      for (const example of examples) await parseOnly(example);
    }
  });
});
