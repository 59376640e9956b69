import { builtinModules } from 'node:module';
import { join } from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const PRISTINE = 'The script may have patched this. Take it from system/pristine.ts, which explains.';
const banned = (key, names, more) => [
  'error',
  ...names.split(' ').map((name) => ({ [key]: name, ...more, message: PRISTINE })),
];

const scriptThread = {
  files: ['src/{system,run/runtime,run/loader,run/script}/**/*.ts'],
  ignores: ['src/system/pristine.ts'],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [{ group: ['node:*'], allowTypeImports: true, message: PRISTINE }],
        paths: builtinModules.map((name) => ({ name, message: PRISTINE })),
      },
    ],
    'no-restricted-globals': banned(
      'name',
      'Atomics Buffer Date JSON Reflect TextDecoder URL console performance queueMicrotask setImmediate setInterval setTimeout structuredClone',
    ),
    'no-restricted-properties': banned('property', 'cwd exit getBuiltinModule hrtime kill nextTick', {
      object: 'process',
    }),
  },
};

const ONE_LOAD = 'Reading the stack disturbs the script. Use run/recorder/stack-reader.ts, which explains.';

const ticker = {
  files: ['src/run/{ticker,recorder}/**/*.ts'],
  ignores: ['src/run/recorder/stack-reader.ts'],
  rules: {
    'no-restricted-syntax': [
      'error',
      {
        selector: 'ImportSpecifier[imported.name=/^(Cell|STACK_BASE)$/]',
        message: ONE_LOAD,
      },
    ],
  },
};

export default typescript.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // A statement that wraps takes braces.
  { ignores: ['test/instrument/hits/*'], rules: { curly: ['error', 'multi-line'] } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['**/*.{ts,mts}'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.{ts,mts}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: join(import.meta.dirname, '..') },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      // `require` inside a function is how a module is loaded only on the path that needs it.
      '@typescript-eslint/no-require-imports': 'off',
      // Built-ins are taken from their objects on purpose, before a script can replace them.
      '@typescript-eslint/unbound-method': 'off',
      // Enums name numbers that are read back from typed arrays.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
    },
  },
  scriptThread,
  ticker,
  // It differs from the slow one in two lines only.
  { files: ['examples/inventory-fast.ts'], rules: { 'prefer-const': 'off' } },
  {
    // These scripts hold dead and unusual code on purpose, to have it counted.
    files: ['test/instrument/hits/*'],
    rules: Object.fromEntries(
      [
        'no-unused-vars',
        'no-with',
        'no-fallthrough',
        'no-redeclare',
        'no-constant-condition',
        '@typescript-eslint/no-unused-vars',
        '@typescript-eslint/no-explicit-any',
        'prefer-const',
      ].map((rule) => [rule, 'off']),
    ),
  },
);
