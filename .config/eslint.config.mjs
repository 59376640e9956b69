import { join } from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default typescript.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // A statement that wraps takes braces.
  { ignores: ['test/hits/*'], rules: { curly: ['error', 'multi-line'] } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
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
    },
  },
  // It differs from the slow one in two lines only.
  { files: ['examples/inventory-fast.ts'], rules: { 'prefer-const': 'off' } },
  {
    // These scripts hold dead and unusual code on purpose, to have it counted.
    files: ['test/hits/*'],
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
