// Runs a script with its real probes and the real recorder, on a clock that only moves when the script says so. A tick
// and a sample come with every millisecond, so each figure of the profile is known exactly.

import { buildSync } from 'esbuild';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import vm from 'node:vm';

const dist = join(import.meta.dirname, '../../dist');
const require = createRequire(join(dist, 'index.js'));
const { analyse } = require('./analysis/analyse.js');
const { Cell, Mark, relocate } = require('./instrument/contract.js');
const { instrument } = require('./instrument/instrument.js');
const { NO_USAGE } = require('./profile/format.js');

const MODULES = `run/recorder/recorder run/recorder/stack-reader run/runtime/claim run/runtime/gaps run/runtime/layout run/runtime/messages run/runtime/stacks
  run/runtime/support run/script/timers run/script/controls run/script/test-runs`;
const { outputFiles } = buildSync({
  stdin: { contents: MODULES.replace(/\S+/g, "Object.assign(parts, require('./$&.js'));"), resolveDir: dist },
  bundle: true,
  packages: 'external',
  platform: 'node',
  write: false,
});
const bundle = new vm.Script(`(function (parts, require, process, __dirname) {${outputFiles[0].text}})`);

export const CWD = join(dist, '../../project');
/** The clock starts here, since a gap's clock tells that it is open by its sign. */
const ORIGIN = 1e6;

/** Stands in for V8's sampler. A stack is a list of call frames, outermost first. */
export class Samples {
  nodes = [{ id: 1, callFrame: frameOf('(root)'), children: [] }];
  samples = [1];

  constructor(startMs) {
    this.startMs = startMs;
  }

  add(stack, line) {
    let node = this.nodes[0];
    for (const callFrame of stack) {
      const isSame = (id) => JSON.stringify(this.nodes[id - 1].callFrame) === JSON.stringify(callFrame);
      const id =
        node.children.find(isSame) ?? this.nodes.push({ id: this.nodes.length + 1, callFrame, children: [] });
      if (!node.children.includes(id)) node.children.push(id);
      node = this.nodes[id - 1];
    }
    this.samples.push(node.id);
    if (line) (node.positionTicks ??= []).push({ line, ticks: 1 });
  }

  get profile() {
    const { nodes, samples, startMs } = this;
    const timeDeltas = samples.map((_, index) => (index === 0 ? 0 : 1000));
    return {
      nodes,
      samples,
      timeDeltas,
      startTime: 1000 * startMs,
      endTime: 1000 * (startMs + samples.length - 1),
    };
  }
}

/** From `node:zlib`, `(garbage collector)`, `eval`, or a path with perhaps `#name` after it. */
function frameOf(text) {
  const [where, functionName = 'work'] = text.split('#');
  const frame = { functionName, scriptId: '1', url: '', lineNumber: 0, columnNumber: 1 };
  if (where.startsWith('(')) return { ...frame, functionName: where, scriptId: '0' };
  return where === 'eval' ? frame : { ...frame, url: where.startsWith('node:') ? where : join(CWD, where) };
}

/**
 * Returns the recording of a script, which may call these besides `setTimeout`, `pause`, `resume` and `section`:
 *
 *   spend(ms, ...frames)   works for that long, inside those frames of code that is not profiled
 *   sleep(ms, value)       gives a promise
 *   ours(ms)               stands for rewriting a file
 *   spawnSync(ms)          blocks for that long on a child
 *   counting(ms)           stands for the marked time of the running line's counter
 *   framing(ms)            stands for that of pushing the running function's frame
 *   starved(ms)            waits for a core, which the system tells of afterwards
 *   later(ms, ...frames)   has the event loop run code that is not profiled
 *
 * `about` is added to the recording, and its `startUpMs` to the main thread's.
 */
export async function record(source, { clock = 'tick', path = 'a.js', startUpMs = 0, ...about } = {}) {
  let time = ORIGIN;
  let sampler;
  const timers = [];
  const setTimeout = (callback, ms = 0) => timers[timers.push({ at: time + ms, callback }) - 1];
  const Session = class {
    connectToMainThread() {}
    disconnect() {}
    post(method, params, answer) {
      if (method === 'Profiler.start') sampler = new Samples(time);
      answer?.(null, method === 'Profiler.stop' ? { profile: sampler.profile } : {});
    }
  };
  const BroadcastChannel = class {
    close() {}
    unref() {
      return this;
    }
    postMessage(message) {
      recorder.receive(message);
    }
  };
  const builtins = { 'node:timers': { setTimeout, setInterval() {} }, 'node:inspector': { Session } };
  const context = vm.createContext(vm.constants.DONT_CONTEXTIFY);
  Object.assign(context, { Buffer, queueMicrotask, setImmediate, setTimeout, structuredClone });
  const modules = {
    'node:vm': { runInThisContext: (code) => vm.runInContext(code, context) },
    'node:worker_threads': { BroadcastChannel },
  };
  const fakeProcess = Object.create(process, {
    hrtime: { value: () => [0, time * 1e6] },
    getBuiltinModule: { value: (name) => builtins[name] ?? {} },
    moduleLoadList: { value: undefined },
    _tickCallback: { value: () => {} },
  });
  const parts = {};
  bundle.runInContext(context)(
    parts,
    (name) => modules[name] ?? require(name),
    fakeProcess,
    join(dist, 'run/ticker'),
  );
  const { Flag, Gap, State } = parts;

  const buffers = parts.allocate(1 << 14);
  const memory = parts.view(buffers);
  const { state, flags } = memory;
  state[State.StartedAt] = state[State.ChargedTo] = time;
  flags[Flag.HasPackages] = flags[Flag.HasChildren] = 1;
  const support = new parts.Support(memory, clock === 'exact' ? new parts.TimedStack(memory) : undefined);
  let turns = 0;
  support.loopTurn = () => turns;
  support.testRuns = parts.followTestRuns((entry, title, ms) =>
    recorder.receive({ type: 'slowest run', thread: 'main', entry, title, ms }),
  );
  support.install();
  parts.followTimers(support);
  const recorder = new parts.Recorder(
    { command: [path], selection: { cwd: CWD, include: [], exclude: [] }, mode: clock },
    () => {},
  );
  recorder.receive({ type: 'thread', thread: 'main', threadId: 0, task: 0, name: path, buffers, startUpMs });

  const { code, sites, format } = instrument(source, { mode: clock });
  const base = parts.claimSites(memory, sites);
  const url = join(CWD, path);
  recorder.receive({
    type: 'unit',
    thread: 'main',
    unit: { base, sites, path: url, sources: [{ path: url, source }] },
  });
  recorder.startSampling('main');

  const reader = new parts.StackReader(memory);
  function spend(ms, ...frames) {
    for (let step = 0; step < ms; step++) {
      const stack = Array.from(reader.allSites(), (site) => site - base);
      const own = stack
        .filter((site) => site >= 0)
        .map((site) => {
          const entry = sites.owner[site];
          const [lineNumber, columnNumber] =
            entry < 0 ? [0, 0] : [sites.line[entry] - 1, sites.column[entry]];
          return { functionName: sites.names[entry] ?? '', scriptId: '2', url, lineNumber, columnNumber };
        });
      const isAlone = /^\(/.test(frames[0]);
      sampler.add(
        [...(isAlone ? [] : own), ...frames.map(frameOf)],
        frames.length === 0 && sites.line[stack.at(-1)],
      );
      recorder.tick(++time);
    }
    return ms;
  }
  const during = (begin, end) => (ms) => (begin(), spend(ms, '(program)'), end());
  const marked = (markOf) => (ms) => {
    const site = memory.probes[Cell.Running];
    during(
      () => (memory.probes[Cell.Running] = markOf(site)),
      () => (memory.probes[Cell.Running] = site),
    )(ms);
  };
  let waitedMs = 0;
  recorder.main.idleDetector.waitedMs = () => waitedMs;
  let blockingCalls = 0;
  const controls = parts.createControls(
    support,
    { control: new Int32Array(new SharedArrayBuffer(64)) },
    'main',
  );
  Object.assign(context, {
    spend,
    counting: marked((site) => -memory.links.get(site, parts.Link.Whole)),
    framing: marked((site) => Mark.InFrame - site),
    starved(ms) {
      spend(ms - 1, '(program)');
      waitedMs += ms;
      spend(1, '(program)');
    },
    ours: during(
      () => parts.beginGap(state, Gap.Rewriting),
      () => parts.endGap(state, Gap.Rewriting),
    ),
    spawnSync: during(
      () => (flags[Flag.BlockingCall] = ++blockingCalls),
      () => (flags[Flag.BlockingCall] = 0),
    ),
    sleep: vm.runInContext(
      '(set) => (ms, value) => new Promise((done) => set(() => done(value), ms))',
      context,
    )(setTimeout),
    later: (...args) => setTimeout(() => spend(...args)),
    pause: controls.pause,
    resume: controls.resume,
    section: (name, work) => [controls.beginSection(name), work()][0](),
  });
  const idle = during(
    () => (state[State.Blocked] = 1),
    () => (state[State.Blocked] = 0),
  );

  let failure;
  const wrapped = `(${format === 'module' ? 'async ' : ''}function () {${relocate(code, base)}\n})()`;
  vm.runInContext(wrapped, context)?.catch((error) => (failure = error));
  for (await nextTurn(); timers.length > 0; await nextTurn()) {
    const { at, callback } = timers.sort((a, b) => a.at - b.at).shift();
    idle(at - time);
    turns++;
    callback();
  }
  if (failure) throw failure;
  recorder.settle('main');
  const recording = JSON.parse(JSON.stringify(recorder.record({ end: 'exit', exitCode: 0 })));
  return { ...recording, usage: NO_USAGE, startedAt: 0, ...about };
}

/** The profile of some processes. Without `main`, they ran under a command that took `wallMs`. */
export function profileOfRun({ main, others = [], wallMs = main.threads[0].breakdown.wallMs, ...rest }) {
  const ending = { end: 'exit', exitCode: 0 };
  return analyse({
    command: main?.command ?? ['npm'],
    mode: 'tick',
    ending,
    startedAt: 0,
    wallMs,
    main,
    others,
    ...rest,
  });
}

export async function replay(source, options = {}) {
  return profileOfRun({ main: await record(source, options), mode: options.clock ?? 'tick' });
}

/** One figure of each line that ends in a comment, by that comment. Figures that are 0 are left out. */
export function figures({ files }, key = 'selfMs') {
  const entries = files.flatMap(({ source, lines }) =>
    lines.flatMap((line) => {
      const label = /\/\/ (.*)$/.exec(source.split('\n')[line.line - 1])?.[1];
      const value = Math.round(1e3 * (line[key] ?? line.waits?.[key] ?? 0)) / 1e3;
      return label && value ? [[label, value]] : [];
    }),
  );
  return Object.fromEntries(entries);
}
