import { expect } from 'chai';
import { REFRESH_MS } from '../../../../server/remedy/kept.js';
import { waitFor } from '../../../support/wait.js';
import { failure, Harness, incidentFields, REST } from '../support/harness.js';
import { restError, throughGateway } from '../support/rest.js';
import type { Canned } from '../support/servers.js';

describe('Remedy over REST: the token', () => {
  const h = new Harness(REST);
  const createEight = () => Array.from({ length: 8 }, () => h.create());

  it('is shared by concurrent calls, and so is its renewal', async () => {
    await Promise.all(createEight());
    expect(h.simulator.logins).to.equal(1);

    h.simulator.expireTokens();
    await Promise.all(createEight());
    expect(h.simulator.logins).to.equal(2);
    expect(h.desk.all()).to.have.length(16);
  });

  it('is renewed when its time is up', async () => {
    let now = 0;
    await h.start({ tokenMs: 1000, now: () => now });
    const number = await h.create();
    now = 1000;
    expect(h.simulator.liveTokens()).to.equal(0);

    expect(await h.remedy.get(number)).to.include({ number });
    expect(h.simulator.logins).to.equal(2);
  });

  it('has the guard run again before a write is repeated', async () => {
    await h.remedy.describe();
    h.simulator.expireTokens();
    const stop = new Error('The lease has ended');
    let runs = 0;
    const guard = () => {
      if (++runs > 1) throw stop;
    };

    expect(await h.remedy.create(incidentFields(), guard).catch((error) => error)).to.equal(stop);
    expect(h.desk.all()).to.eql([]);
  });

  it('costs a changed password one try, however many calls are under way', async () => {
    await h.remedy.describe();
    h.simulator.password = 'changed';
    h.simulator.expireTokens();
    await Promise.all(createEight().map((call) => failure(call, 'transient credentials')));
    expect(h.simulator.refusedLogins).to.equal(1);

    h.time += REFRESH_MS;
    await failure(h.create(), 'transient credentials');
    expect(h.simulator.refusedLogins).to.equal(2);

    h.simulator.password = 'remedy';
    expect(h.desk.get(await h.create())).to.be.an('object');
  });

  const failedLogins: [string, Canned, string][] = [
    ['a gateway time-out', { status: 504 }, 'transient silence'],
    ['error 92', restError(500, 92), 'transient silence'],
    ['error 302', restError(404, 302), 'transient credentials'],
    ['a locked account', restError(500, 624), 'transient credentials'],
    ['database trouble', restError(500, 552), 'transient link'],
    ['a sign-in page', { body: '<html><title>Sign in</title></html>' }, 'transient silence'],
    ['a wrong URL', { status: 404 }, 'transient link'],
  ];
  for (const [name, canned, expected] of failedLogins) {
    it(`takes ${name} at the login for neither an unknown outcome nor a missing incident`, async () => {
      const { gateway, remedy } = await throughGateway(h);
      await remedy.describe();
      h.simulator.expireTokens();
      gateway.answer = ({ path }) => (path.endsWith('/login') ? canned : undefined);

      await failure(h.create({}, remedy), expected);
      await failure(remedy.get('INC1'), expected);
      await failure(remedy.getMany(['INC1']), expected);
    });
  }

  it('stays out of messages when the server echoes it', async () => {
    const { gateway, remedy } = await throughGateway(h);
    await remedy.describe();
    gateway.answer = ({ authorization }) => restError(500, 306, authorization);

    expect((await failure(h.create({}, remedy), 'permanent call')).message).to.equal('Remedy error 306: AR-JWT ***');
  });

  it('stays out of messages when it comes in a shape that we do not know', async () => {
    const { gateway, remedy } = await throughGateway(h);
    gateway.answer = () => ({ body: '{"token":"abcdefgh.ijklmnop.qrstuvwx"}' });

    expect((await failure(remedy.describe(), 'transient silence')).message).to.include('{"token":"***"}');
  });

  it('keeps the password out of messages when the login is echoed', async () => {
    await h.start({ password: 'sw0rd & f+sh' });
    const { gateway, remedy } = await throughGateway(h);
    gateway.answer = ({ body }) => ({ status: 400, body });

    expect((await failure(remedy.describe(), 'transient link')).message).to.include('password=***"');
  });

  it('is given back on closing, and no other is taken', async () => {
    await h.create();
    expect(h.simulator.liveTokens()).to.equal(1);

    await h.remedy.close();
    await failure(h.create(), 'transient link');
    expect(h.simulator.liveTokens()).to.equal(0);
  });

  it('does not hold up closing when Remedy is down, or a call hangs', async () => {
    h.simulator.trouble = () => ({ type: 'hang' });
    const hanging = failure(h.create(), 'unknown silence');
    await waitFor('the call', async () => h.simulator.calls.create > 0 || undefined);
    await h.remedy.close();
    await hanging;

    const other = h.connect();
    await other.describe();
    await h.simulator.down();
    await other.close();
    expect(h.simulator.liveTokens()).to.equal(1);
  });
});
