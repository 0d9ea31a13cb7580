import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { UserError } from '../../../server/util/errors.js';
import { packagePath } from '../../../server/util/packageFiles.js';
import { expressionValue } from '../rules/helpers.js';

// Each row ends with what Java 17 gave, or with null where it threw.
const results: {
  replaceAll: [string, string, string, string | null][];
  format: [string, string, string, string, string | null][];
  parse: [string, string, string, string, string | null][];
} = JSON.parse(readFileSync(new URL('results.json', import.meta.url), 'utf8'));

function check(expression: object, input: string, expected: string | null): void {
  it(`${JSON.stringify(Object.values(expression))} on ${JSON.stringify(input)}`, () => {
    if (expected === null) expect(() => expressionValue(expression, input)).to.throw(UserError, /^rules.yaml:1: /);
    else expect(expressionValue(expression, input)).to.equal(expected);
  });
}

describe('rules: the same results as Java', () => {
  for (const [pattern, input, to, expected] of results.replaceAll) {
    check({ type: 'replaceAll', pattern, to }, input, expected);
  }
  for (const [pattern, input, timeZone, locale, expected] of results.format) {
    check({ type: 'dateTimeInMStoString', pattern, timeZone, locale }, input, expected);
  }
  for (const [pattern, input, timeZone, locale, expected] of results.parse) {
    check({ type: 'dateTimeStringToMS', pattern, timeZone, locale }, input, expected);
  }

  const sample = packagePath('../shared/cases/expressions.json');
  if (existsSync(sample)) {
    for (const { expression, input, expected } of JSON.parse(readFileSync(sample, 'utf8'))) {
      check(expression, input, expected);
    }
  } else {
    it.skip('the sample of expressions (skipped: ../shared/cases/expressions.json is absent)');
  }
});
