import { expect } from 'chai';
import type { Trouble } from '../../../../server/playground/simulator/simulator.js';
import { waitFor } from '../../../support/wait.js';
import { contract, failure, incidentFields, MARKER, noteFields, REST, unguarded } from '../support/harness.js';

const fault = (number: number | undefined, text = 'Fehlertext'): Trouble => ({ type: 'fault', number, text });
const http = (status: number, body?: string, headers?: Record<string, string>): Trouble => ({
  type: 'http',
  status,
  body,
  headers,
});

/** What comes back, what it means for a write and for a read, and what the message names. */
const CASES: [string, Trouble, write: string, read: string, named: string][] = [
  ['error 90', fault(90), 'transient link', 'transient link', '90: Fehlertext'],
  ['error 91', fault(91), 'unknown silence', 'transient silence', '91'],
  ['error 92', fault(92), 'unknown silence', 'transient silence', '92'],
  ['error 149', fault(149), 'transient credentials', 'transient credentials', '149'],
  ['error 623', fault(623), 'transient credentials', 'transient credentials', '623'],
  ['error 624', fault(624), 'transient credentials', 'transient credentials', '624'],
  ['error 9093', fault(9093), 'transient link', 'transient link', '9093'],
  ['an error that we do not know', fault(8123), 'transient call', 'transient call', '8123'],
  ['a missing value', fault(307), 'permanent call', 'transient call', '307'],
  ["a workflow's error", fault(1440000), 'permanent call', 'transient call', '1440000: Fehlertext'],
  ['an unnumbered fault', fault(undefined, 'Entry does not exist'), 'unknown call', 'transient call', 'not exist'],
  ['a lost reply', { type: 'loseReply' }, 'unknown silence', 'transient silence', 'No usable answer'],
  ['a redirect', http(302, '', { location: '/login?id=1' }), 'transient link', 'transient link', 'to /login.'],
  ['401', http(401), 'transient credentials', 'transient credentials', 'HTTP 401'],
  ['404', http(404), 'transient link', 'transient link', 'Check the Remedy URL'],
  ['413', http(413), 'permanent call', 'transient call', 'HTTP 413'],
  ['429', http(429, 'Slow down'), 'transient link', 'transient link', 'HTTP 429 with "Slow down"'],
  ['502', http(502), 'unknown silence', 'transient silence', 'HTTP 502'],
  ['503', http(503), 'transient link', 'transient link', 'HTTP 503'],
  ['504', http(504), 'unknown silence', 'transient silence', 'HTTP 504'],
  ['an empty 200', http(200), 'unknown silence', 'transient silence', 'empty body'],
  [
    'an HTML page with status 200',
    http(200, '<!DOCTYPE html><html><title>Sign in</title><br></html>'),
    'unknown silence',
    'transient silence',
    'HTTP 200 with the HTML page "Sign in"',
  ],
];

contract('failures', (h) => {
  for (const [name, trouble, write, read, named] of CASES) {
    it(`${name} is "${write}" for a write, and never "no incident" for a read (field cases 14, 17)`, async () => {
      const incident = (await h.remedy.get(h.desk.open().number))!;
      h.simulator.resetCounters();
      h.simulator.trouble = () => trouble;

      const errors = [
        await failure(h.create(), write),
        await failure(h.remedy.modify(incident, noteFields(), unguarded), write),
        await failure(h.remedy.get(incident.number), read),
        await failure(h.remedy.findByMarker(MARKER), read),
        await failure(h.remedy.markersInNotes(incident.number, [MARKER]), read),
      ];
      for (const { message } of errors) expect(message).to.include(named);
      // These two are how REST says that a token has expired.
      const sent = h.adapter === REST && ['401', 'error 623'].includes(name) ? 2 : 1;
      expect(h.simulator.calls).to.include({ create: sent, modify: sent });
    });
  }

  it('does not take error 302 on a create as proof that nothing was made', async () => {
    h.simulator.trouble = () => fault(302);

    expect((await failure(h.create(), 'unknown call')).failure.number).to.equal(302);
  });

  for (const trouble of [{ type: 'loseReply' }, { type: 'lateCommit', afterMs: 30 }] as const) {
    it(`finds the incident again after ${trouble.type}`, async () => {
      h.simulator.trouble = ({ operation }) => (operation === 'create' ? trouble : undefined);
      await failure(h.create({ Notes: MARKER }), 'unknown silence');

      const found = await waitFor('the incident', async () => (await h.remedy.findByMarker(MARKER))[0]);
      expect(h.desk.all().map(({ number }) => number)).to.eql([found.number]);
    });
  }

  it('gives up on a write that hangs, with an unknown outcome', async () => {
    await h.remedy.describe();
    h.simulator.trouble = () => ({ type: 'hang' });

    const error = await failure(h.create({}, h.connect({ timeoutMs: 500 })), 'unknown silence');
    expect(error.message).to.include('timed out after 500ms');
  });

  it('knows that nothing was sent while Remedy is down, though a connection was open', async () => {
    for (let round = 1; round <= 10; round++) {
      await Promise.all([h.create(), h.create()]);
      await h.simulator.down();
      expect((await failure(h.create(), 'transient link')).message).to.include(h.simulator.origin);
      await h.simulator.up();
    }
    expect(h.desk.all()).to.have.length(20);
  });

  it('knows that nothing was sent if Remedy was never up', async () => {
    await h.simulator.down();

    expect((await failure(h.create(), 'transient link')).message).to.include('ECONNREFUSED');
  });

  it('passes on Retry-After, as seconds or as a date (field case 14)', async () => {
    const waitOf = async (headers: Record<string, string>) => {
      h.simulator.trouble = () => http(503, '', headers);
      return (await failure(h.create(), 'transient link')).failure.retryAfterMs;
    };
    const date = 'Mon, 06 May 2024 07:00:00 GMT';

    expect(await waitOf({ 'retry-after': '7' })).to.equal(7000);
    expect(await waitOf({ date, 'retry-after': 'Mon, 06 May 2024 07:02:00 GMT' })).to.equal(120_000);
    expect(await waitOf({ 'retry-after': 'soon' })).to.equal(undefined);
  });

  it('tries a wrong password once', async () => {
    h.simulator.password = 'changed';

    expect((await failure(h.create(), 'transient credentials')).failure.number).to.equal(623);
    expect(h.simulator.refusedLogins).to.equal(1);
  });

  it('keeps the password out of messages when the server echoes it', async () => {
    await h.start({ password: 'sw0rd<&"fish' });
    const echoes = [(text: string) => fault(306, text), (text: string) => http(400, text)];

    for (const [index, echo] of echoes.entries()) {
      h.simulator.trouble = ({ text }) => echo(`sw0rd<&"fish ${text}`);
      const { message } = await failure(h.create(), index === 0 ? 'permanent call' : 'transient link');
      expect(message)
        .to.include('***')
        .and.not.match(/sw0rd|fish/);
    }
  });

  it('stops reading a reply that is too large', async () => {
    h.simulator.trouble = () => http(200, 'x'.repeat(9 * 2 ** 20));

    expect((await failure(h.create(), 'unknown call')).message).to.include('larger than 8 MiB');
  });

  for (const settings of [{ url: '' }, { url: 'ftp://127.0.0.1/' }, { proxy: 'socks5://user:secret@127.0.0.1:1' }]) {
    it(`waits for ${JSON.stringify(settings)} to be corrected`, async () => {
      const { message } = await failure(h.create({}, h.connect(settings)), 'transient link');

      expect(message).to.include('Write it').and.not.include('secret');
    });
  }

  it('sends no write that its guard stops, and goes on working', async () => {
    const stop = new Error('The lease has ended');
    const guard = () => {
      throw stop;
    };
    const incident = (await h.remedy.get(h.desk.open().number))!;

    expect(await h.remedy.create(incidentFields(), guard).catch((error) => error)).to.equal(stop);
    expect(await h.remedy.modify(incident, noteFields(), guard).catch((error) => error)).to.equal(stop);
    await h.create();
    expect(h.simulator.calls).to.include({ create: 1, modify: 0 });
  });
});
