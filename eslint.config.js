import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// A layer may import those before it. Support libraries and tools may also import their own layer.
const layers = ['base', 'math', 'genetics', 'method', 'support', 'service', 'tool'];
const selfImporting = ['base', 'method', 'support', 'tool'];
const depConstraints = layers.map((layer, rank) => ({
  sourceTag: `layer:${layer}`,
  onlyDependOnLibsWithTags: layers
    .slice(0, rank + Number(selfImporting.includes(layer)))
    .map((name) => `layer:${name}`),
}));

export default defineConfig(
  { ignores: ['dist', 'demo', '.nx', '**/generated'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    plugins: { '@nx': nx },
    languageOptions: { globals: { process: 'readonly', console: 'readonly' } },
    rules: {
      '@nx/enforce-module-boundaries': ['error', { depConstraints, checkDynamicDependenciesExceptions: ['.*'] }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['{libs,services,tools}/*/src/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['libs/{genetics,finemap,shrinkage,twas,simulation}/src/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(node:|@bufbuild/|@grpc/|nats$|@locusmesh/contracts(?!/defaults$))',
              message: 'Method libraries know nothing of files, protobuf, gRPC or NATS.',
            },
          ],
        },
      ],
    },
  },
);
