import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { importClip } from '../../../server/clip/importClip.js';
import { loadConfig } from '../../../server/config/config.js';
import { readRules } from '../../../server/rules/load.js';
import { UserError } from '../../../server/util/errors.js';
import { cli } from '../../support/cli.js';
import { rulesOf, valuesOf } from './helpers.js';

const times = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));
const above = (n: number) => (n === 0 ? '[title]' : `[e${n - 1}]`);

describe('the size of files', () => {
  let dir: string;
  before(() => (dir = mkdtempSync(join(tmpdir(), 'size-'))));
  after(() => rmSync(dir, { recursive: true }));
  const fileOf = (bytes: number) => {
    const file = join(dir, 'large');
    writeFileSync(file, '');
    truncateSync(file, bytes);
    return file;
  };

  it('is limited for rules, the configuration and XML', async () => {
    const file = fileOf(50_000_000);
    expect(() => readRules(file)).to.throw(UserError, 'larger than 2 MiB');
    expect(() => loadConfig(file)).to.throw(UserError, 'larger than 2 MiB');
    expect((await cli(['rules', 'import', file])).stderr).to.include('larger than 2 MiB');
  });

  it('may be just at the limit', () => {
    writeFileSync(join(dir, 'rules.yaml'), 'key: "[host]"\n'.padEnd(2 * 2 ** 20, '#'));
    expect(readRules(join(dir, 'rules.yaml')).evaluate({ host: 'db' }).key).to.equal('db');
  });
});

describe('rules: a chain of expressions', () => {
  const chain = (count: number, link: (previous: string) => object) => ({
    expressions: times(count, (n) => ({ name: `e${n}`, ...link(above(n)) })),
    key: above(count),
  });
  const links: Record<string, (previous: string) => object> = {
    source: (source) => ({ type: 'toUpperCase', source }),
    to: (to) => ({ type: 'replace', source: 'x', from: 'x', to }),
    pattern: (pattern) => ({ type: 'pattern', source: 'A', pattern }),
  };

  for (const [setting, link] of Object.entries(links)) {
    it(`works through "${setting}" up to its limit, and is refused beyond`, () => {
      expect(rulesOf(chain(200, link)).evaluate({ title: 'A' }).key).to.equal('A');
      expect(() => rulesOf(chain(3000, link))).to.throw(UserError, /^rules.yaml:1: \[e200\] .* more than 200/);
    });
  }

  it('is not made of expressions that stand side by side', () => {
    const rules = rulesOf(chain(300, () => ({ type: 'toUpperCase', source: '[title]' })));
    expect(rules.evaluate({ title: 'a' }).key).to.equal('A');
  });

  it('is imported as far as it loads', () => {
    const xml = times(210, (n) => `<toUpperCase name="e${n}" source="${above(n)}"/>`).join('\n');
    const { yaml, findings } = importClip(Buffer.from(`<expressions>${xml}</expressions>`), 'clip.xml');
    expect(findings[0]).to.match(/^clip.xml:201: not converted: .* more than 200/);
    expect(rulesOf(yaml).evaluate({ title: 'a' }).variables.e199).to.equal('A');
  });
});

describe('rules: anchors', () => {
  it('may be used many times, also merged', () => {
    const uses = times(
      110,
      (n) => `  A${n}: *team\n  B${n}: {<<: *team, default: Own}\n  C${n}: {default: Own, <<: [*team]}\n`,
    );
    const rules = rulesOf(
      `create:\n  Team: &team {default: Desk, conditions: [{pattern: "[host]", equals: db, value: DBA}]}\n${uses.join('')}`,
    );
    const created = (host: string) => valuesOf(rules.evaluate({ host }).fields('create'));
    expect(created('db')).to.include({ A109: 'DBA', B109: 'DBA', C109: 'DBA' });
    expect(created('web')).to.include({ A109: 'Desk', B109: 'Own', C109: 'Own' });
  });

  const levels = (wrap: (aliases: string) => string) =>
    `a0: &a0 {}\n${times(12, (n) => `a${n + 1}: &a${n + 1} ${wrap(times(9, () => `*a${n}`).join())}\n`).join('')}`;
  const refused: Record<string, [string, string]> = {
    'lists that multiply': [levels((aliases) => `[${aliases}]`), 'larger than 4 MiB'],
    'merges that multiply': [levels((aliases) => `{<<: [${aliases}]}`), 'larger than 4 MiB'],
    'a long text that is repeated': [`a: &a ${'x'.repeat(50_000)}\nb: [${'*a,'.repeat(200)}]`, 'larger than 4 MiB'],
    'a list that holds itself': ['route: &a [*a]', 'more than 200 deep'],
    'brackets without end': [`route: ${'['.repeat(5000)}${']'.repeat(5000)}`, 'more than 200 deep'],
  };
  for (const [name, [text, message]] of Object.entries(refused)) {
    it(`refuses ${name}`, () =>
      expect(() => rulesOf(text)).to.throw(UserError, new RegExp(`^rules.yaml:\\d+: .*${message}`)));
  }
});
