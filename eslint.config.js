import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

export default ts.config(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  { files: ['bin/**', 'scripts/**', 'test/**'], languageOptions: { globals: { ...globals.node, ...globals.mocha } } },
  {
    files: ['server/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['server/core/**', 'server/rules/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^node:(fs|net|http)|/(remedy|zabbix|store|delivery|protocol|sync|cli)/',
              message: 'core and rules do no I/O and import no adapter.',
            },
          ],
        },
      ],
    },
  },
  {
    files: ['test/**/*.ts', 'scripts/**/*.ts'],
    extends: [ts.configs.recommended],
    // Some of chai's assertions are properties.
    rules: { '@typescript-eslint/no-explicit-any': 'off', '@typescript-eslint/no-unused-expressions': 'off' },
  },
  { files: ['mediatype/module/**/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['mediatype/webhook.js'],
    languageOptions: {
      ecmaVersion: 5,
      sourceType: 'script',
      parserOptions: { ecmaFeatures: { globalReturn: true } },
      globals: { value: 'readonly', HttpRequest: 'readonly' },
    },
    // ES5 has no catch clause without a variable.
    rules: { 'no-unused-vars': ['error', { caughtErrors: 'none' }] },
  },
);
