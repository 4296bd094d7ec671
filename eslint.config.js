import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Imports point down only: a folder may use the layers after its own. */
const layers = [
  ['cli'],
  ['serve'],
  ['job'],
  ['report', 'learn'],
  ['output'],
  ['incremental'],
  ['pipeline'],
  ['input'],
  ['db'],
  ['pool', 'mlflow'],
  ['nlp'],
];

const layerRules = layers.slice(1).map((folders, index) => ({
  files: folders.map((folder) => `src/${folder}/**`),
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: layers
          .slice(0, index + 1)
          .flat()
          .map((above) => ({ regex: `^(\\.\\./)+${above}/`, message: 'Imports point down the layers.' })),
      },
    ],
  },
}));

export default tseslint.config(
  { ignores: ['dist', '.venv', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**', 'training/**/*.ts'],
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' },
  },
  layerRules,
  {
    files: ['src/**'],
    rules: {
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/no-restricted-imports': [
        'error',
        ...['@duckdb/node-api', 'duckdb-2'].map((name) => ({
          name,
          allowTypeImports: true,
          message: 'Importing a driver loads it. Get it from db/driver.ts.',
        })),
      ],
    },
  },
);
