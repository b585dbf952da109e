import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { BROWSER_FILES, INLINE_IMPORT, layerRules } from './scripts/layers.js';

const nodeOnlyGlobals = Object.keys(globals.node)
  .filter((name) => !(name in globals.browser))
  .map((name) => ({ name, message: 'This code runs in browsers too, so it can use nothing from Node.' }));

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
      // A type test is often a bare expression under a bare `@ts-expect-error`.
      '@typescript-eslint/no-unused-expressions': 'off',
      '@typescript-eslint/ban-ts-comment': ['error', { 'ts-expect-error': false }],
    },
  },
);
