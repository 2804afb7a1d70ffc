export default {
  testMatch: ['<rootDir>/{libs,services,tools}/**/*.spec.ts'],
  // Observable Plot and d3 are ES modules only.
  transformIgnorePatterns: ['/node_modules/(?!@observablehq|d3|internmap|delaunator|robust-predicates|isoformat)'],
  transform: { '\\.m?[jt]s$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  modulePathIgnorePatterns: ['<rootDir>/.nx', '<rootDir>/dist'],
  // A global is about 35 times slower to reach inside jest's sandbox, which numerical loops would feel.
  sandboxInjectedGlobals: ['Math', 'Number', 'Float64Array'],
  globalSetup: '<rootDir>/tools/testing/global-set-up.mjs',
  testTimeout: 120_000,
};
