import { expect } from 'chai';
import { endpointOf } from '../../../server/remedy/url.js';

describe("Remedy's address, as people paste it", () => {
  const SERVICES = 'https://h:8443/arsys/services/ARService';
  const addresses = {
    'https://h:8443/arsys/forms/ars1/HPD%3AHelp+Desk/?qual=1': `${SERVICES}?server=ars1`,
    'https://h:8443/arsys/shared/login.jsp?/arsys/': SERVICES,
    'https://h:8443/arsys/': SERVICES,
    [`${SERVICES}?server=a`]: `${SERVICES}?server=a`,
    'https://h:8443/api/arsys/': 'https://h:8443/api/arsys/',
    'https://arsys': 'https://arsys',
  };
  for (const [pasted, endpoint] of Object.entries(addresses)) {
    it(`takes ${pasted} for ${endpoint}`, () => expect(endpointOf(pasted)).to.equal(endpoint));
  }
});
