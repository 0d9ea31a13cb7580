import { expect } from 'chai';
import { loadRules } from '../../../server/rules/load.js';
import { rulesOf } from './helpers.js';

describe('rules: settings', () => {
  it('are the same without a file, with an empty one and with empty sections', () => {
    for (const rules of [loadRules(), rulesOf('# later\n'), rulesOf('route:\ncreate:\nupdateZabbix:\nexpressions:')]) {
      expect(rules).to.deep.include({
        reopenMs: Infinity,
        keyLength: 128,
        autoResolve: undefined,
        configuredFields: [],
      });
      expect(rules.evaluate({ host: 'db1' }).key).to.equal('');
      expect([...rules.evaluate({}).routes()]).to.deep.equal([]);
    }
  });

  it('take a reopen window and a key length', () => {
    const windows = ['always', 'never', '10m'].map((reopen) => rulesOf({ reopen }).reopenMs);
    expect(windows).to.deep.equal([Infinity, 0, 600_000]);
    expect(rulesOf('keyLength: 700').keyLength).to.equal(700);
  });
});
