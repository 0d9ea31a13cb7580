import { expect } from 'chai';
import { checkField } from '../../../server/remedy/fieldCheck.js';

describe('Checking a field against the site', () => {
  const catalog = new Map([
    ['Summary', undefined],
    ['VIP', ['Yes', 'No']],
  ]);
  const origin = 'rules.yaml:2';

  it('accepts free text, an allowed value, no value, and a default that the site lacks', () => {
    expect(checkField(catalog, 'Summary', { value: 'Any', origin })).to.equal(undefined);
    expect(checkField(catalog, 'VIP', { value: 'No', origin })).to.equal(undefined);
    expect(checkField(catalog, 'VIP', { value: '', origin })).to.equal(undefined);
    expect(checkField(catalog, 'CSC_INC', { value: 'Any' })).to.equal(undefined);
  });

  it('refuses a bad value even in a default', () => {
    expect(checkField(catalog, 'VIP', { value: 'yes' })).to.equal('Remedy refused VIP "yes". Allowed: Yes, No.');
  });

  it('says what to do about a field that resembles none', () => {
    expect(checkField(catalog, 'Cost_Centre', { value: '', origin })).to.equal(
      'Remedy has no field Cost_Centre (rules.yaml:2). Remove it, or have it added to the service.',
    );
  });
});
