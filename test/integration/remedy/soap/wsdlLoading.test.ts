import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { REFRESH_MS } from '../../../../server/remedy/kept.js';
import { failure, Harness } from '../support/harness.js';
import { type Canned, type Gateway, soapFault, startGateway } from '../support/servers.js';

const MONITOR = 'HPD_Incident_Interface_Create_Monitor_WS';
const STOCK = 'HPD_IncidentInterface_Create_WS';
const INCIDENTS = 'HPD_IncidentInterface_WS';
const ERROR_PAGE = { body: '<html><body>An error occurred</body></html>' };

describe('Remedy over SOAP: the WSDLs', () => {
  const h = new Harness();
  let gateway: Gateway;
  beforeEach(async () => {
    gateway = await startGateway(h);
    h.remedy = restart();
  });
  const restart = () => h.connect({ url: gateway.url });
  const published = async (name: string) => (await fetch(`${h.simulator.origin}/arsys/WSDL/public/ars/${name}`)).text();
  const answerWsdl = (service: string, canned: Canned) => {
    gateway.answer = ({ path }) => (path.includes(`/WSDL/public/ars/${service}`) ? canned : undefined);
  };
  const target = async (remedy = h.remedy) => (await remedy.describe()).createTarget;

  it('loads once for concurrent callers, and calls the configured URL', async () => {
    await Promise.all([h.create(), h.create(), h.create()]);

    expect(gateway.seen.map(({ path }) => path)).to.eql([
      `/arsys/WSDL/public/ars/${MONITOR}`,
      ...Array(3).fill(`/arsys/services/ARService?server=ars&webService=${MONITOR}`),
    ]);
  });

  for (const query of ['server=ars&webService=', `webService=${STOCK}&server=ars`]) {
    it(`takes a URL that ends in ?${query}`, async () => {
      const remedy = h.connect({ url: gateway.url.replace('server=ars', query) });
      await h.note(await h.create({}, remedy), {}, remedy);

      expect(h.desk.all()[0]!.notes).to.have.length(1);
    });
  }

  const unpublished = { 404: { status: 404 }, 'a fault': soapFault('No such web service'), 'a page': ERROR_PAGE };
  for (const [name, canned] of Object.entries(unpublished)) {
    it(`uses the stock service where the Monitor one gets ${name}`, async () => {
      answerWsdl(MONITOR, canned);

      expect(h.desk.get(await h.create())!.fields).to.include({ Summary: 'Disk is full', Service_Class: '' });
      expect(await target()).to.equal(STOCK);
    });
  }

  const outages: Record<string, [service: string, Canned]> = {
    503: [MONITOR, { status: 503 }],
    'error 90': [MONITOR, soapFault('ARERR [90] Cannot connect')],
    'a page with error 90': [MONITOR, { body: '<html>ARERR [90] Cannot connect</html>' }],
    'an error page for every service': ['', ERROR_PAGE],
    'a WSDL that breaks off': [MONITOR, { body: '<wsdl:definitions xmlns:wsdl="w"><wsdl:types>' }],
    'a WSDL without operations': [MONITOR, { body: '<definitions name="x"/>' }],
  };
  for (const [name, [service, canned]] of Object.entries(outages)) {
    it(`on ${name}, waits if it has no WSDL yet and otherwise keeps the last good one`, async () => {
      answerWsdl(service, canned);
      await failure(h.create(), 'transient link');
      gateway.answer = undefined;
      await h.create();
      const kept = [...h.documents];

      answerWsdl(service, canned);
      h.time += REFRESH_MS;
      await h.create();
      await h.create({}, restart());

      expect(h.desk.all().map(({ fields }) => fields.Service_Class)).to.eql(['Gold', 'Gold', 'Gold']);
      expect([...h.documents]).to.eql(kept);
      expect(h.warnings).to.have.length(2);
    });
  }

  it('does not take an outage that ends between two fetches for a missing service', async () => {
    gateway.answer = () => (gateway.seen.length === 1 ? ERROR_PAGE : undefined);

    expect(await target()).to.equal(MONITOR);
  });

  it('remembers across a restart that the site has only the stock service', async () => {
    await h.start({ monitorService: false });
    await target(restart());
    answerWsdl('', { status: 503 });

    expect(await target(restart())).to.equal(STOCK);
  });

  it("notices a site's new field at the next refresh", async () => {
    await h.remedy.describe();
    answerWsdl(MONITOR, { body: (await published(MONITOR)).replace('"CSC_INC"', '"Cost_Centre"') });
    expect((await h.remedy.describe()).create!.has('Cost_Centre')).to.equal(false);

    h.time += REFRESH_MS;
    expect((await h.remedy.describe()).create!.has('Cost_Centre')).to.equal(true);
  });

  it('follows no import', async () => {
    const imports = `<xsd:import namespace="urn:x" schemaLocation="${gateway.origin}/imported.xsd"/>`;
    answerWsdl(MONITOR, { body: (await published(MONITOR)).replace(/<xsd:schema [^>]*>/, `$&${imports}`) });
    await h.create();

    expect(gateway.seen.map(({ path }) => path)).not.to.include('/imported.xsd');
  });

  it('waits while a configured service is missing', async () => {
    const error = await failure(h.create({}, h.connect({ createService: 'Mistyped_WS' })), 'transient link');

    expect(error.message).to.include('Mistyped_WS').and.include('404');
  });

  it('warns of a field that a note would reset', async () => {
    const wsdl = (await published(INCIDENTS)).replaceAll('"Resolution_Method"', '"Cost_Centre"');
    answerWsdl(INCIDENTS, { body: wsdl });
    await failure(h.note(h.desk.open().number), 'transient call');

    expect(h.warnings.join()).to.include('resets Cost_Centre');
  });

  describe('from a folder', () => {
    let wsdlDir: string;
    beforeEach(async () => {
      const folder = (wsdlDir = await mkdtemp(join(tmpdir(), 'zabbix-remedy-wsdl-')));
      h.afterwards(() => rm(folder, { recursive: true }));
    });
    const store = async (name: string) => writeFile(join(wsdlDir, `${name}.wsdl`), await published(name));

    it('fetches nothing, and names a file that is missing', async () => {
      await store(STOCK);
      const remedy = h.connect({ url: gateway.url, wsdlDir });
      const number = await h.create({}, remedy);

      expect((await failure(remedy.get(number), 'transient link')).message).to.include(`${INCIDENTS}.wsdl`);
      expect(gateway.seen.map(({ action }) => action)).to.eql([`"urn:${STOCK}/HelpDesk_Submit_Service"`]);
    });

    const saved: Record<string, (text: string) => Buffer> = {
      'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
      'big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
      'Latin-1': (text) => Buffer.from(text.replace(/UTF-8/i, 'ISO-8859-1'), 'latin1'),
    };
    for (const [encoding, bytes] of Object.entries(saved)) {
      it(`reads a file in ${encoding} (field case 71)`, async () => {
        await store(INCIDENTS);
        await writeFile(
          join(wsdlDir, `${STOCK}.wsdl`),
          bytes((await published(STOCK)).replace('Systems Management', 'Persönlich')),
        );

        expect((await h.connect({ wsdlDir }).describe()).create!.get('Reported_Source')).to.include('Persönlich');
      });
    }

    it('waits while the server lacks the service that a file describes', async () => {
      await store(MONITOR);
      await h.start({ monitorService: false });

      expect((await failure(h.create({}, h.connect({ wsdlDir })), 'transient link')).message).to.include(MONITOR);
    });
  });
});
