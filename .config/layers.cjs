// Which folder of src/ may import which. docs/architecture.md says where each one's code runs.

/** Each may import those before it. */
const SHARED = ['profile', 'instrument', 'system', 'runtime', 'analysis', 'calibration', 'advice', 'report'];

/** The same holds inside report/. The folders of the formats come after all of these. */
const REPORT = ['text', 'view', 'answer', 'measures'];

const MAY_IMPORT = {
  ...Object.fromEntries(SHARED.map((folder, index) => [folder, SHARED.slice(0, index)])),
  loader: SHARED,
  rewriter: [...SHARED, 'loader'],
  hooks: [...SHARED, 'loader'],
  script: [...SHARED, 'loader'],
  recorder: [...SHARED, 'loader'],
  foreign: [...SHARED, 'loader', 'rewriter', 'recorder'],
  output: [...SHARED, 'loader', 'foreign'],
  attach: [...SHARED, 'foreign', 'output'],
  supervisor: [...SHARED, 'loader', 'output'],
  ticker: [...SHARED, 'loader', 'output', 'recorder', 'supervisor'],
  parent: [...SHARED, 'loader', 'output', 'supervisor'],
  launch: [...SHARED, 'loader', 'recorder', 'output', 'script', 'supervisor', 'parent'],
  compare: [...SHARED, 'loader', 'output', 'parent', 'launch'],
  cli: [...SHARED, 'compare', 'loader', 'output', 'script', 'supervisor', 'parent', 'launch', 'attach'],
};

const inside = (folders) => `^src/(${folders.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    rule('no-circle', {}, { circular: true }),
    rule('unresolved', {}, { couldNotResolve: true }),
    rule('unlisted-folder', { path: '^src/[^/]+/', pathNot: inside(Object.keys(MAY_IMPORT)) }, {}),
    ...Object.entries(MAY_IMPORT).map(([folder, others]) =>
      rule(
        `${folder}-imports`,
        { path: inside([folder]) },
        { path: '^src/', pathNot: inside([folder, ...others]) },
      ),
    ),
    ...REPORT.map((folder, index) =>
      rule(
        `report-${folder}-imports`,
        { path: `^src/report/${folder}/` },
        { path: '^src/report/', pathNot: `^src/report/(${REPORT.slice(0, index + 1).join('|')})/` },
      ),
    ),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
