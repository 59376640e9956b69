// Which folder of src/ may import which. docs/architecture.md says where each one's code runs.

/** Code that any thread may run. Each of these may import those before it. */
const SHARED = [
  'profile',
  'instrument',
  'system',
  'run/runtime',
  'analysis',
  'report/hints',
  'report/text',
  'report/view',
  'report/answer',
  'report/measures',
  'report',
];

/** These may import all that is shared, and the folders that they list. So none reaches into code of another thread. */
const OTHERS = {
  'run/loader': [],
  'run/rewriter': ['run/loader'],
  'run/hooks': ['run/loader'],
  'run/script': ['run/loader'],
  'run/recorder': ['run/loader'],
  'analysis/foreign': ['run/loader', 'run/rewriter', 'run/recorder'],
  'report/output': ['run/loader', 'analysis/foreign'],
  'supervise/attach': ['analysis/foreign', 'report/output'],
  'supervise/owner': ['run/loader', 'report/output'],
  'run/ticker': ['run/loader', 'run/recorder', 'report/output', 'supervise/owner'],
  'supervise/processes': ['run/loader', 'report/output', 'supervise/owner'],
  'run/start': [
    'run/loader',
    'run/script',
    'run/recorder',
    'report/output',
    'supervise/owner',
    'supervise/processes',
  ],
  'supervise/compare': ['run/loader', 'run/start', 'report/output', 'supervise/processes'],
  cli: ['run/loader', 'run/script', 'run/start', 'report/output', 'supervise'],
};

const MAY_IMPORT = {
  ...Object.fromEntries(SHARED.map((folder, index) => [folder, SHARED.slice(0, index)])),
  ...Object.fromEntries(Object.entries(OTHERS).map(([folder, more]) => [folder, [...SHARED, ...more]])),
};

/** A folder stands for all in it, but for those that have a rule of their own. */
function inside(folder) {
  const apart =
    folder === 'supervise' ? [] : Object.keys(MAY_IMPORT).filter((each) => each.startsWith(`${folder}/`));
  return `^src/${apart.length > 0 ? `(?!(${apart.join('|')})/)` : ''}${folder}/`;
}

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    rule('no-circle', {}, { circular: true }),
    rule('unresolved', {}, { couldNotResolve: true }),
    rule('unlisted-folder', { path: '^src/[^/]+/', pathNot: Object.keys(MAY_IMPORT).map(inside) }, {}),
    ...Object.entries(MAY_IMPORT).map(([folder, others]) =>
      rule(
        `${folder}-imports`,
        { path: inside(folder) },
        { path: '^src/', pathNot: [folder, ...others].map(inside) },
      ),
    ),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
