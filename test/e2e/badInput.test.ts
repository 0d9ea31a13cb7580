import { expect } from 'chai';
import { cli } from '../support/cli.js';
import { frame, openWebSocket, sendRaw } from '../support/sockets.js';
import { useWorld } from '../support/world.js';

const MIB = 1024 * 1024;

describe('bad input', () => {
  const world = useWorld({ upTo: 'bridge' });
  afterEach(async () => {
    expect(await world.ask({ request: 'media.query', eventids: [] })).to.deep.equal({ response: 'success', data: [] });
  });

  const lying = frame(Buffer.alloc(17 * MIB, ' '), { zlib: true });
  lying.writeUInt32LE(100, 9);
  const many = JSON.stringify({ request: 'media.query', sid: 'a', eventids: Array(1001).fill(1) });
  const cases: [string, Buffer | string, string][] = [
    ['malformed JSON', frame('{"request": secret}'), 'not valid JSON'],
    ['JSON that is not an object', frame('[1]'), 'must be a JSON object'],
    ['bytes that are not UTF-8', frame(Buffer.from('{"a":"\xff"}', 'latin1')), 'not UTF-8'],
    ['HTTP on the TCP port', 'GET / HTTP/1.1\r\n\r\n', 'neither a ZBXD header nor a JSON object'],
    ['unknown flags', 'ZBXD\x09........', 'unknown flags'],
    ['a frame that is cut short', frame('{"request":"media.query"}').subarray(0, 20), 'cut short'],
    ['a header that announces too much', frame(Buffer.alloc(17 * MIB)).subarray(0, 13), 'limit of 16 MiB'],
    ['too much once decompressed', frame(Buffer.alloc(17 * MIB, ' '), { zlib: true }), 'limit of 16 MiB'],
    ['compressed data that lies about its size', lying, 'does not have the size'],
    ['bare JSON without end', `{"a":"${'x'.repeat(17 * MIB)}`, 'limit of 16 MiB'],
    ['deep nesting', frame(`{"a":${'['.repeat(100_000)}`), 'nested deeper'],
    ['millions of values', frame(`{"a":[${'0,'.repeat(2_000_000)}0]}`), 'more than 50000 values'],
    [
      'an unknown request',
      frame('{"request":"constructor"}'),
      'Unknown request "constructor". Known requests: media.query',
    ],
    ['a request without sid', frame('{"request":"media.query","eventids":[]}'), 'lacks "sid"'],
    ['more than 1,000 events', frame(many), 'limit of 1000'],
  ];
  for (const [name, bytes, cause] of cases) {
    it(`names ${name}`, async () => {
      const reply = await sendRaw(world.setup.media.port, bytes, { halfClose: true });
      expect(reply.response).to.equal('failed');
      expect(reply.info).to.include(cause).and.not.include('secret');
    });
  }

  it('keeps a WebSocket open after a bad message, and closes it on one that is too large', async () => {
    const client = await openWebSocket(world.setup.http);
    expect((await client.ask('{')).info).to.include('not valid JSON');
    expect(await client.ask({ request: 'nope', id: 'a' })).to.include({ response: 'failed', id: 'a' });
    client.socket.send('x'.repeat(17 * MIB));
    expect((await client.closed).code).to.equal(1009);
  });

  it("refuses a webhook request with a wrong token, a wrong body or an event that is not a trigger's", async () => {
    await world.zabbix.rows('INSERT INTO events (eventid, source, object) VALUES (900000, 1, 1)');
    const answers = [
      await world.post('/alert', {}, 'wrong'),
      await world.post('/alert', '{'),
      await world.post('/alert', 'x'.repeat(17 * MIB)),
      await world.alert('777777'),
      await world.alert('900000'),
      await world.post('/nowhere', {}),
    ];
    expect(answers.map(({ status }) => status)).to.deep.equal([401, 400, 413, 400, 400, 404]);
    expect(answers[3].info).to.include('does not exist');
    expect(answers[4].info).to.include("not a trigger's event");
  });

  it('names what keeps a second bridge from starting, without a secret (field case 76)', async () => {
    const serve = async (changes: object) => cli(['serve', '--config', (await world.configure(changes)).file]);
    const taken = await world.cli('serve');
    expect(taken.stderr).to.match(/port is in use. If a bridge is running already, no second one is needed/);
    const typo = await serve({ remedy: { pasword: 'hunter2' } });
    expect(typo.stderr).to.match(/\.yaml:\d+: Unknown key "remedy.pasword". Did you mean "password"\?/);
    const denied = await serve({
      zabbix: { database: world.zabbix.sandbox.databaseUrl.replace(/:\w+@/, ':hunter2@') },
    });
    expect(denied.stderr).to.match(/Access denied|password authentication failed/);
    for (const { code, stderr } of [taken, typo, denied]) {
      expect(code).to.equal(1);
      expect(stderr).to.not.include('hunter2').and.not.include('    at ');
    }
  });
});
