import { expect } from 'chai';
import { type Certificates, makeCertificates } from '../../../support/certificates.js';
import { contract, failure } from '../support/harness.js';
import { startProxy } from '../support/servers.js';

contract('proxy and TLS', (h) => {
  let tls: Certificates;
  before(async function () {
    this.timeout(300_000);
    tls = await makeCertificates();
  });

  it('has plain HTTP forwarded, for Remedy alone (field case 15)', async () => {
    const proxy = await startProxy(h, 'gate:p@ss:w/rd');
    await h.create({}, h.connect({ proxy: `gate:p%40ss:w/rd@${proxy.address}` }));
    const proxied = proxy.seen.length;
    await (await fetch(h.simulator.origin)).text();

    expect(h.desk.all()).to.have.length(1);
    expect(proxy.seen.at(-1)).to.include(`POST ${h.simulator.origin}/`);
    expect(proxy.seen).to.have.length(proxied);
  });

  it('tunnels HTTPS, and still verifies the certificate', async () => {
    await h.start({ tls });
    const { address, seen } = await startProxy(h, 'gate:secret');
    const proxy = `http://gate:secret@${address}`;
    await failure(h.create({}, h.connect({ proxy })), 'transient link');
    await h.create({}, h.connect({ proxy, ca: tls.ca }));

    expect(h.desk.all()).to.have.length(1);
    expect([...new Set(seen)]).to.eql([`CONNECT ${new URL(h.simulator.origin).host}`]);
  });

  for (const secure of [false, true]) {
    it(`takes the proxy's refusal of ${secure ? 'HTTPS' : 'HTTP'} as not applied, and hides its login`, async () => {
      if (secure) await h.start({ tls });
      await h.connect({ ca: tls.ca }).describe();
      const { address } = await startProxy(h, 'gate:secret');
      const remedy = h.connect({ proxy: `gate:mistyped@${address}`, ca: tls.ca });
      const { message } = await failure(h.create({}, remedy), 'transient link');

      expect(message).to.include('407').and.include(address);
      expect([message, ...h.warnings].join()).not.to.match(new RegExp(`mistyped|${btoa('gate:mistyped')}`));
    });
  }

  it('ignores a proxy in the environment', async () => {
    const { address, seen } = await startProxy(h);
    const environment = process.env;
    h.afterwards(async () => (process.env = environment));
    process.env = { ...environment, http_proxy: `http://${address}`, no_proxy: '', NO_PROXY: '' };
    await h.create({}, h.connect());

    expect(seen).to.eql([]);
  });

  it('refuses an unknown CA unless it is configured, or verification is off', async () => {
    await h.start({ tls });
    expect((await failure(h.create(), 'transient link')).message).to.match(/certificate.*private CA/);
    expect(h.desk.all()).to.eql([]);

    await h.create({}, h.connect({ ca: tls.ca }));
    await h.create({}, h.connect({ verifyTls: false }));
    expect(h.desk.all()).to.have.length(2);
  });

  it("refuses the CA's certificate for another host", async () => {
    const other = await makeCertificates('DNS:other.invalid');
    await h.start({ tls: other });

    expect((await failure(h.create({}, h.connect({ ca: other.ca })), 'transient link')).message).to.include('altnames');
  });
});
