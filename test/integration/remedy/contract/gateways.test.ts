import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { type Certificates, makeCertificates } from '../../../support/certificates.js';
import { contract, failure } from '../support/harness.js';
import { startGateway, startProxy } from '../support/servers.js';

contract('what stands before it', (h) => {
  let tls: Certificates;
  let client: Certificates;
  before(async () => ([tls, client] = await Promise.all([makeCertificates(), makeCertificates('DNS:bridge')])));

  it('shows a client certificate, also through a proxy, and names the settings without one (field case 72)', async () => {
    await h.start({ tls: { ...tls, clientCa: client.ca } });
    const lacking = await h.create({}, h.connect({ ca: tls.ca })).catch(String);
    expect(lacking).to.include('remedy.cert');
    const wrong = await h.create({}, h.connect({ ca: tls.ca, cert: tls.cert, key: tls.key })).catch(String);
    expect(wrong).to.match(/does not accept.*remedy\.cert/);

    const settings = { ca: tls.ca, cert: client.cert, key: client.key };
    await h.create({}, h.connect(settings));
    await h.create({}, h.connect({ ...settings, proxy: (await startProxy(h)).address }));
    expect(h.desk.all()).to.have.length(2);
  });

  it("waits for a key that is not the certificate's to be corrected, and never shows it", async () => {
    await h.start({ tls });
    const { message } = await failure(h.create({}, h.connect({ cert: client.cert, key: tls.key })), 'transient link');
    expect(message).to.include('remedy.key').and.not.include(tls.key.split('\n')[1]);
  });

  it('sends further headers with every request, and hides their secrets (field case 72)', async () => {
    await h.start({ headers: { 'x-api-key': 'Key 0123-secret', 'x-stage': '1' } });
    expect((await failure(h.create(), 'transient link')).message).to.include('remedy.headers');

    const remedy = h.connect({ headers: { 'X-Api-Key': 'Key 0123-secret', 'X-Stage': '1' } });
    await h.note(await h.create({}, remedy), {}, remedy);
    h.simulator.trouble = () => ({ type: 'http', status: 403, body: 'Unknown key 0123-secret in stage 1' });
    expect((await failure(h.create({}, remedy), 'transient link')).message).to.include('key *** in stage 1');
  });

  it('logs in with an authentication string (field case 72)', async () => {
    await h.start({ authentication: 'CORP <a&b>' });
    await failure(h.create(), 'transient credentials');

    expect(h.desk.get(await h.create({}, h.connect({ authentication: 'CORP <a&b>' })))).to.exist;
  });

  it('reads replies in gzip (field case 71)', async () => {
    await h.start({ gzip: true });
    const number = await h.create({ Summary: 'Größe' });
    await h.note(number);

    expect((await h.remedy.get(number))!.fields.Summary).to.equal('Größe');
  });

  const PAGE = '<html><title>Wartung läuft</title></html>';
  const bodies: [string, Buffer, Record<string, string>][] = [
    ['deflate', deflateSync(PAGE), { 'content-encoding': 'deflate' }],
    ['Brotli', brotliCompressSync(PAGE), { 'content-encoding': 'br' }],
    ['gzip without its header', gzipSync(PAGE), {}],
    ['plain text that is called gzip', Buffer.from(PAGE), { 'content-encoding': 'gzip' }],
    ['UTF-16', Buffer.from(`\ufeff${PAGE}`, 'utf16le'), { 'content-type': 'text/html; charset=utf-8' }],
    ['big-endian UTF-16', Buffer.from(`\ufeff${PAGE}`, 'utf16le').swap16(), {}],
  ];
  async function answered(body: Buffer, headers: Record<string, string>) {
    const gateway = await startGateway(h);
    const remedy = h.connect({ url: h.adapter.url({ ...h.simulator, ...gateway } as any) });
    await remedy.describe();
    gateway.answer = () => ({ status: 503, headers, body });
    return remedy.get('INC000000000001').catch(String);
  }
  for (const [name, body, headers] of bodies) {
    it(`quotes a page in ${name}`, async () => expect(await answered(body, headers)).to.include('"Wartung läuft"'));
  }

  it('unpacks no more than a reply may hold, and names a broken one', async () => {
    expect(await answered(gzipSync(Buffer.alloc(9 * 2 ** 20)), {})).to.include('larger than 8 MiB');
    expect(await answered(gzipSync(PAGE).subarray(0, 20), {})).to.include('cannot be unpacked');
  });

  it('tells https on a plain port from http on a secure one (field case 76)', async () => {
    const secured = h.connect({ url: h.adapter.url(h.simulator).replace('http:', 'https:') });
    const { message } = await failure(h.create({}, secured), 'transient link');
    expect(message).to.match(/does not speak TLS.*http:\/\//);
    expect(message).not.to.match(/routines|private CA/);

    await h.start({ tls });
    const plain = h.connect({ url: h.adapter.url(h.simulator).replace('https:', 'http:') });
    expect(await h.create({}, plain).catch(String)).to.include('https://');
  });
});
