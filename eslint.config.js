import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { BROWSER_FILES, INLINE_IMPORT, layerRules } from './scripts/layers.js';

const nodeOnlyGlobals = Object.keys(globals.node)
  .filter((name) => !(name in globals.browser))
  .map((name) => ({ name, message: 'This code runs in browsers too, so it can use nothing from Node.' }));

const TYPE_TESTS = 'tests/**/*.test-d.ts';

export default defineConfig(
  globalIgnores(['**/dist/', '**/fixtures/', 'coverage/', 'api-reference/', '.tmp/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_', caughtErrorsIgnorePattern: '^_' },
      ],
    },
  },
  layerRules,
  {
    ...BROWSER_FILES,
    rules: {
      'import-x/no-nodejs-modules': 'error',
      'no-restricted-globals': ['error', { globals: nodeOnlyGlobals, checkGlobalObject: true }],
      'no-restricted-syntax': [
        'error',
        INLINE_IMPORT,
        { selector: 'TSQualifiedName[left.name="NodeJS"]', message: "Browser users lack Node's types." },
      ],
    },
  },
  {
    files: ['{tests,property-tests}/**/*.{ts,tsx}', '**/*.test.{ts,tsx}'],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-unused-expressions': 'off',
    },
  },
  {
    // The compiler checks no other test, so an assertion about types could never fail there.
    ignores: [TYPE_TESTS],
    rules: {
      '@typescript-eslint/ban-ts-comment': ['error', { 'ts-expect-error': true }],
      '@typescript-eslint/no-restricted-imports': [
        'error',
        {
          name: 'vitest',
          importNames: ['expectTypeOf', 'assertType'],
          message: `Nothing checks the types here. Move it to a file that matches ${TYPE_TESTS}.`,
        },
      ],
    },
  },
  {
    files: [TYPE_TESTS],
    rules: { '@typescript-eslint/ban-ts-comment': ['error', { 'ts-expect-error': false }] },
  },
);
