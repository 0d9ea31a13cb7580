import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// The rooms of server/, from the top. A room imports only those on later floors, and those that `also` names.
const FLOORS = [
  ['cli'],
  ['playground'],
  ['setup', 'check'],
  ['protocol'],
  ['sync'],
  ['intake'],
  ['delivery'],
  ['remedy', 'zabbix', 'store'],
  ['database'],
  ['clip'],
  ['rules'],
  ['java'],
  ['core'],
  ['config'],
  ['util'],
];
const ALSO = { check: ['setup'] };
const ONLY = { core: ['util'], java: ['util'] };
const WITHOUT_IO = ['core', 'java', 'rules'];

/** @param {string} room @param {string[]} below */
function importsOf(room, below) {
  const allowed = [room, ...(ONLY[room] ?? below), ...(ALSO[room] ?? [])];
  const others = FLOORS.flat().filter((other) => !allowed.includes(other));
  const patterns = [
    others.length > 0 && {
      regex: `^(\\.\\./)+(${others.join('|')})/`,
      message: `${room} may import ${allowed.join(', ')}.`,
    },
    WITHOUT_IO.includes(room) && { regex: '^node:(fs|net|http)', message: `${room} does no I/O.` },
    !['database', 'playground'].includes(room) && {
      regex: '^(mysql2|pg)\\b|/database/(mysql|postgresql)\\.js$',
      message: 'Only database knows which database it is on.',
    },
  ];
  return {
    files: [`server/${room}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: patterns.filter(Boolean) }] },
  };
}

export default ts.config(
  { ignores: ['dist', 'release', '**/*.generated.ts'] },
  js.configs.recommended,
  { files: ['bin/**', 'scripts/**', 'test/**'], languageOptions: { globals: { ...globals.node, ...globals.mocha } } },
  {
    files: ['server/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  FLOORS.flatMap((rooms, floor) => rooms.map((room) => importsOf(room, FLOORS.slice(floor + 1).flat()))),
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
