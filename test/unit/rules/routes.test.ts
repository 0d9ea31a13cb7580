import { expect } from 'chai';
import { RuleError } from '../../../server/rules/ruleError.js';
import { keysFound, qualifierOf, rulesOf } from './helpers.js';

describe('rules: routes', () => {
  const rules = rulesOf(`route:
    - suppress: Quiet tests
      conditions:
        - {pattern: "[severity]", equals: information}
        - {pattern: "[tags.origin]", matches: .*manual.*}
    - attach: Per host
      toSourceKey: [host]
    - attach: Named incident
      toDestID: "[tags.incident]"
      continueIfNotFound: false
      importIfNotFound: no`);

  it('come in order, each with its reason', () => {
    const [first, second, third] = rules.evaluate({ severity: 'information', host: 'a"\\b' }).routes();
    expect(first).to.deep.equal({
      type: 'skipped',
      name: 'Quiet tests',
      origin: 'rules.yaml:2',
      reason: '[tags.origin] is "", which does not match ".*manual.*"',
    });
    expect(second).to.deep.include({
      type: 'attach',
      qualifier: { type: 'toSourceKey', value: 'a"\\b' },
      continueIfNotFound: true,
      importIfNotFound: true,
    });
    expect(third).to.include({ continueIfNotFound: false, importIfNotFound: false });
  });

  it('apply only when all conditions hold', () => {
    const typeAt = (severity: string) =>
      [...rules.evaluate({ severity, 'tags.origin': 'a manual run' }).routes()][0]?.type;
    expect([typeAt('information'), typeAt('high')]).to.deep.equal(['suppress', 'skipped']);
  });

  it('pass on lists of event IDs and incident numbers', () => {
    const event = { 'tags.follows': '17 23', 'tags.incident': 'INC_CAL_7' };
    expect(qualifierOf({ toSourceID: '[tags.follows]' }, event)).to.deep.equal({ type: 'toSourceID', value: '17 23' });
    expect(qualifierOf({ toDestID: '[tags.incident]' }, event)).to.deep.equal({ type: 'toDestID', value: 'INC_CAL_7' });
  });

  it('are evaluated only as far as the caller goes', () => {
    const route = [{ suppress: 'All' }, { attach: 'Broken', toSourceKeyPattern: '[tags.closes]' }];
    const evaluation = rulesOf({ route }).evaluate({ 'tags.closes': '(' });
    const [first] = evaluation.routes();
    expect(first?.type).to.equal('suppress');
    expect(() => [...evaluation.routes()]).to.throw(RuleError, 'rules.yaml:1: The pattern "(" cannot be used');
  });

  it('collect the events of one application by a conditional key', () => {
    const conditions = [{ pattern: '[tags.app]', equals: 'NFS', value: 'NFS::[tags.object]' }];
    const keyed = rulesOf({ key: { default: '[tags.key]', conditions } });
    const keys = ['NFS', 'DNS'].map(
      (app) => keyed.evaluate({ 'tags.app': app, 'tags.object': '/a', 'tags.key': 'k' }).key,
    );
    expect(keys).to.deep.equal(['NFS::/a', 'k']);
    expect(keysFound('NFS::.*', keys)).to.deep.equal(['NFS::/a']);
  });
});
