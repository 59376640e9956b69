// The expressions that we evaluate in the target.

/** The target may be an older Node. */
const builtIn = (name: string): string =>
  `(process.getBuiltinModule?.('${name}') ?? process.mainModule.require('${name}'))`;

/** While we have its inspector open, this holds the id of the guard that will close it. */
const OWNER = `process[Symbol.for('linetick.guard')]`;
const SESSION = `process[Symbol.for('linetick.session')]`;

export interface Facts {
  pid: number;
  cwd: string;
  argv: string[];
  node: string;
  platform: string;
  upMs: number;
  guard?: number;
  isCovered: boolean;
  isProfiledByNode: boolean;
}

const compiledSize = (code: string): string =>
  `new ${builtIn('vm')}.Script(${code} + '//' + Date.now()).createCachedData().length`;

/** V8 does not say whether it takes coverage. But if it does, even a branch that does nothing is compiled to a counter. */
const IS_COVERED = `${compiledSize(`'if (0);'.repeat(200)`)} - ${compiledSize(`''`)} > 200`;

export const FACTS = `({
  pid: process.pid, cwd: process.cwd(), argv: process.argv, upMs: 1000 * process.uptime(), guard: ${OWNER},
  node: process.version, platform: process.platform + '-' + process.arch,
  isCovered: (() => { try { return ${IS_COVERED}; } catch { return !!process.env.NODE_V8_COVERAGE; } })(),
  isProfiledByNode: /--cpu.prof/.test([process.execArgv, process.env.NODE_OPTIONS]),
})`;

/** Makes `guard` the owner if `earlier` still is, and gives the owner. */
export const claim = (guard: number, earlier?: number): string =>
  `${OWNER} === ${earlier} ? (${OWNER} = ${guard}) : ${OWNER}`;

export const CLOSE = `delete ${OWNER}; ${SESSION}?.post('Profiler.stop', () => {}); process._debugEnd()`;

/** V8 forgets its coverage when a session that used the profiler ends. So this asks through one that never does. */
export const inLastingSession = (method: string): string => `(() => {
  if (!${SESSION}) (${SESSION} = new ${builtIn('inspector')}.Session()).connect();
  let answer;
  ${SESSION}.post('${method}', (_, result) => (answer = result));
  return answer;
})()`;

export const spareProfile = (method: 'profile' | 'profileEnd'): string =>
  `${builtIn('console')}.${method}('linetick')`;

/** Node keeps the map of a file that a compiler such as tsx compiled in memory. */
export const sourceMapsOf = (urls: string[]): string =>
  `${JSON.stringify(urls)}.map((url) => ${builtIn('module')}.findSourceMap(url)?.payload)`;
