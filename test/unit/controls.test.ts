import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect } from 'chai';
import { WebSocketServer } from 'ws';
import { createLog } from '../../server/util/log.js';
import { cli } from '../support/cli.js';
import { rulesOf } from './rules/helpers.js';

const CONTROLS = '\u007f\u0085\u009b\u061c\u200e\u200f\u202a\u202e\u2066\u2069';
const NAME = `Müller ש 👩‍💻 ${CONTROLS}`;
const ESCAPED = 'Müller ש 👩‍💻 \\u007f\\u0085\\u009b\\u061c\\u200e\\u200f\\u202a\\u202e\\u2066\\u2069';

function expectEscaped(output: string) {
  expect(output)
    .to.include(ESCAPED)
    .and.not.match(new RegExp(`[${CONTROLS}]`));
}

describe('controls in a name', () => {
  let dir: string;
  before(() => (dir = mkdtempSync(join(tmpdir(), 'controls-'))));
  after(() => rmSync(dir, { recursive: true }));
  const write = (name: string, text: string) => {
    writeFileSync(join(dir, name), text);
    return join(dir, name);
  };

  for (const isTTY of [true, false]) {
    it(`are escaped in the log ${isTTY ? 'on a terminal' : 'as JSON'}`, async () => {
      const stream = Object.assign(new PassThrough(), { isTTY });
      createLog('info', stream).info(NAME, { host: NAME });
      const line = String((await once(stream, 'data'))[0]);
      expectEscaped(line);
      if (!isTTY) expect(JSON.parse(line)).to.include({ message: NAME, host: NAME });
    });
  }

  it('are escaped in a table, a warning, and JSON that still means the same', async () => {
    const explain = ['explain', '--event-file', write('event.json', JSON.stringify({ host: NAME, [NAME]: '' }))];
    const [table, json] = await Promise.all([cli(explain), cli([...explain, '--json'])]);
    for (const output of [table.stdout, table.stderr, json.stdout]) expectEscaped(output);
    expect(JSON.parse(json.stdout).variables.host).to.equal(NAME);
  });

  it('are escaped in an error, a usage error and check', async () => {
    const config = ['--config', write('config.yaml', `${JSON.stringify(NAME)}: x`)];
    const results = await Promise.all([cli(['install', ...config]), cli([NAME]), cli(['check', ...config])]);
    for (const { stdout, stderr } of results) expectEscaped(stdout + stderr);
  });

  it('are escaped by watch', async () => {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', (socket) => {
      socket.send(JSON.stringify({ data: [{ eventid: '1', assignee: NAME }] }));
      socket.close(1000, NAME);
    });
    await once(server, 'listening');
    const watch = ['watch', '--sid', '0', '--server', `127.0.0.1:${(server.address() as AddressInfo).port}`];
    const results = await Promise.all([cli(watch), cli([...watch, '--json'])]).finally(() => server.close());
    for (const { stdout, stderr } of results) for (const output of [stdout, stderr]) expectEscaped(output);
  });

  it('are escaped in imported rules, which still mean the same', async () => {
    const field = (name: string, text: string) => `<field name="${name}"><default>${text}</default></field>`;
    const xml = `<createARS>${field('Summary', NAME)}${field('Notes', 'a\u202eb')}<field name="${NAME}" odd=""/></createARS>`;
    const { stdout, stderr } = await cli(['rules', 'import', write('clip.xml', xml)]);
    for (const output of [stdout, stderr]) expectEscaped(output);
    const { Summary, Notes } = rulesOf(stdout).evaluate({}).fields('create');
    expect([Summary.value, Notes.value]).to.deep.equal([NAME, 'a\u202eb']);
  });
});
