import { expect } from 'chai';
import { failure, Harness, REST } from '../support/harness.js';
import { throughGateway } from '../support/rest.js';
import { startGateway } from '../support/servers.js';

describe('Remedy over REST: addresses and paging', () => {
  const h = new Harness(REST);

  const roots = { '/': '', '/api': '', '/api/': '', '/api/arsys/v1': '', '/itsm/': '/itsm', '/itsm/api': '/itsm' };
  for (const [given, root] of Object.entries(roots)) {
    it(`finds the API from a URL that ends in ${given}`, async () => {
      const gateway = await startGateway(h);
      gateway.answer = () => ({ status: 404 });
      await failure(h.connect({ url: gateway.origin + given }).get('INC1'), 'transient link');

      expect(gateway.seen.map(({ path }) => path)).to.eql([`${root}/api/jwt/login`]);
    });
  }

  it('says so when the URL is still that of SOAP', async () => {
    expect((await failure(h.connect({ url: h.simulator.url }).describe(), 'transient link')).message).to.include(
      'SOAP',
    );
  });

  for (const listsFields of [true, false]) {
    it(`waits for a form's name to be corrected, ${listsFields ? 'with' : 'without'} field lists`, async () => {
      await h.start({ listsFields });
      const remedy = h.connect({ createService: 'My:Create', incidentService: 'My:Help Desk' });

      expect((await failure(h.create({}, remedy), 'transient link')).message).to.include('My:Create');
      expect((await failure(remedy.get('INC1'), 'transient link')).message).to.include('My:Help Desk');
    });
  }

  it('does not take another incident for the one that it asked for', async () => {
    const body = JSON.stringify({ entries: [{ values: { 'Incident Number': 'INC2', Status: 'New' } }] });
    h.simulator.trouble = () => ({ type: 'http', status: 200, body });

    expect((await failure(h.remedy.get('INC1'), 'transient call')).message).to.include('another incident');
  });

  it('pages at the configured address through a server that allows few on a page', async () => {
    const { gateway, remedy } = await throughGateway(h);
    const elsewhere = await startGateway(h);
    gateway.answer = ({ path }) => {
      const offset = new URL(path, gateway.origin).searchParams.get('offset');
      if (offset === null) return undefined;
      const entries = [{ values: { 'Incident Number': `INC${offset}`, Status: 'New' } }];
      return {
        body: JSON.stringify({ entries, _links: offset === '2' ? {} : { next: [{ href: elsewhere.origin }] } }),
      };
    };

    expect((await remedy.search(`'Status' = "New"`, 10)).map(({ number }) => number)).to.eql(['INC0', 'INC1', 'INC2']);
    expect(elsewhere.seen).to.eql([]);
  });

  it('asks for fewer than a hundred where long numbers would not fit into a URL', async () => {
    const numbers = Array.from({ length: 100 }, (_, at) => `INC/${at}/`.padEnd(40, '#'));
    for (const number of numbers) h.desk.open({ Incident_Number: number });

    expect((await h.remedy.getMany(numbers)).map(({ number }) => number)).to.have.members(numbers);
  });

  it('gives up on a qualification that is too long, without blaming the link', async () => {
    const error = await failure(h.remedy.search(`'Description' = "${'x'.repeat(9000)}"`, 1), 'permanent call');

    expect(error.message).to.include('HTTP 414');
  });
});
