// Makes one thread ready to run profiled code.

import { hookCommonJs } from '../loader/commonjs.js';
import { declaredFormat } from '../loader/dialects.js';
import { moduleHooks } from '../loader/esm.js';
import { Loader } from '../loader/loader.js';
import { beginGap } from '../runtime/gaps.js';
import { Flag, Gap, State, view } from '../runtime/layout.js';
import { Control, areMessagesHeld, post, postAndWait } from '../runtime/messages.js';
import { TimedStack } from '../runtime/stacks.js';
import { Support, declareGlobal } from '../runtime/support.js';
import { whenLoaded } from '../../system/built-ins.js';
import { filesLoadedBy } from '../../system/inspector.js';
import { ownTask } from '../../system/linux.js';
import { CommonJs } from '../../system/node-features.js';
import { ownFlags } from '../../system/node-flags.js';
import { now } from '../../system/now.js';
import { liveModule, runInContext, syncBuiltinESMExports, threadId } from '../../system/pristine.js';
import { privateFiles } from '../../system/privacy.js';
import { followChildProcesses } from './child-processes.js';
import type { ThreadConfig } from './config.js';
import { createControls } from './controls.js';
import { followCoverage, isCovered, lastingSession } from './coverage.js';
import { hideProbesFromToString } from './function-text.js';
import { startHeartbeat } from './heartbeat.js';
import type * as Heap from './held/heap.js';
import { followLingering } from './lingering.js';
import { Pool, followCompressors, followCrypto } from './pool.js';
import { ChangedFiles } from './positions.js';
import { followServers } from './servers.js';
import { traceStacks } from './stack-traces.js';
import { followTestRuns } from './test-runs.js';
import { followTimers, type LongTimers } from './timers.js';
import { mendUtilization } from './utilization.js';
import { followVm } from './vm.js';
import { followWorkers } from './workers.js';

export interface Attached {
  loader: Loader;
  files: ChangedFiles;
  support?: Support;
  /** Tells the ticker what only the thread itself can find out. For when it is about to end. */
  settle: () => void;
}

/** The global constant that holds a thread's Controls. src/index.ts knows it by this name. */
const CONTROLS = 'lt$$c';
declare const lt$$c: unknown;

export function isAttached(): boolean {
  return typeof lt$$c !== 'undefined';
}

/** Starts the thread's clock. */
function record(
  { name, parent, since }: ThreadConfig,
  loader: Loader,
  files: ChangedFiles,
): Pick<Attached, 'support' | 'settle'> {
  const { recording } = loader.config;
  if (!recording) {
    declareGlobal(CONTROLS, null);
    return { settle: () => {} };
  }
  const { buffers, mode, thread, ticker } = recording;
  const memory = view(buffers);
  memory.flags[Flag.IsCovered] = Number(isCovered());
  memory.flags[Flag.IsProfiledByNode] = Number(isCovered() || ownFlags().includes('--cpu-prof'));
  const heap =
    mode === 'memory'
      ? (require('./held/heap.js') as typeof Heap).followHeap(files, memory, {
          keepers: (keepers) => post(ticker, { type: 'keepers', thread, keepers }),
          skipped: (text) => post(ticker, { type: 'note', note: { kind: 'no-keepers', text } }),
        })
      : undefined;
  const support = heap?.support ?? new Support(memory, mode === 'exact' ? new TimedStack(memory) : undefined);
  loader.stack = support.stack;
  support.askProfiler = lastingSession();
  const { nodeTiming } = liveModule('node:perf_hooks').performance;
  // Asking allocates, which `--memory` would charge to a line.
  if (!heap) support.loopTurn = () => nodeTiming.uvMetricsInfo.loopCount;
  if (!heap) {
    support.testRuns = followTestRuns((entry, title, ms) =>
      post(ticker, { type: 'slowest run', thread, entry, title, ms }),
    );
  }
  support.install();
  const longTimers: LongTimers = mode === 'sample' ? new Map<never, never>() : followTimers(support);
  const linger = followLingering(memory, longTimers, (holders) =>
    post(ticker, { type: 'lingering', thread, holders }),
  );
  const beat = startHeartbeat(support, mode === 'sample' || parent ? () => {} : linger);
  mendUtilization(memory.state);
  const controls = createControls(support, ticker, thread);
  declareGlobal(CONTROLS, controls);
  const pool = mode === 'tick' || mode === 'exact' ? new Pool(support) : undefined;
  if (pool) whenLoaded('zlib', (zlib) => loader.uncharged(() => followCompressors(zlib, pool)));
  if (pool) whenLoaded('crypto', (crypto) => followCrypto(crypto, pool));
  if (mode !== 'sample') followCoverage(memory);
  followServers(memory, ticker);
  followVm(loader, files, support, (context) => {
    support.install(context);
    declareGlobal(CONTROLS, controls, context);
    const [prototype, ErrorClass] = runInContext(
      '[(() => {}).constructor.prototype, Error]',
      context,
    ) as object[];
    if (Object.isFrozen(prototype) || !Object.isExtensible(ErrorClass)) return;
    hideProbesFromToString(prototype);
    traceStacks(files, ErrorClass);
  });
  memory.state[State.StartedAt] = memory.state[State.ChargedTo] = now();
  const isEarly = ticker.control[Control.TooEarly] === 1;
  if (isEarly) {
    memory.flags[Flag.Paused] = 1;
    beginGap(memory.state, Gap.Paused);
  }
  const startUpMs = since ? memory.state[State.StartedAt] - since : 0;
  post(ticker, {
    type: 'thread',
    thread,
    threadId,
    task: ownTask(),
    parent,
    name,
    buffers,
    isEarly,
    startUpMs,
  });
  // Tell the audit now which files were loaded before us. V8 forgets a file once none of its functions is in use, so a
  // preload may be missing from its list at the end.
  post(ticker, {
    type: 'loaded',
    paths: Object.keys(CommonJs._cache).filter((path) => /\.[cm]?[jt]sx?$/.test(path)),
  });
  post(ticker, { type: 'seen', paths: privateFiles() });
  if (heap) support.readHeld = () => loader.uncharged(heap.readHeld);
  const settle = (): void => {
    beat();
    support.returned.look(Infinity);
    support.readHeld();
    post(ticker, { type: 'seen', paths: privateFiles() });
    loader.uncharged(() => postAndWait(ticker, { type: 'leaving', thread }));
    if (memory.flags[Flag.IsCovered] === 1) return;
    post(ticker, {
      type: 'loaded',
      paths: loader.uncharged(() => filesLoadedBy('this thread', areMessagesHeld())),
    });
  };
  return { support, settle };
}

/** Whether the thread may import a module before `require` has seen any of its code. */
function mayImportFirst({ loader: { entry }, name }: ThreadConfig): boolean {
  if (ownFlags().some((flag) => /^--(import|input-type|(experimental-)?(loader|default-type))$/.test(flag))) {
    return true;
  }
  if (entry) return declaredFormat(entry) === 'module';
  // The code of `node -e` is among the flags.
  return threadId !== 0 || name !== '[eval]' || process.execArgv.some((word) => /\bimport\b/.test(word));
}

export function attach(config: ThreadConfig): Attached {
  const files = new ChangedFiles();
  const loader = new Loader(config.loader, Gap.Rewriting, files.add);
  hideProbesFromToString();
  traceStacks(files);
  followWorkers(config, loader);
  if (config.childConfig) followChildProcesses(config.childConfig, loader, files);

  const hookModules = moduleHooks(loader, (port) => (files.port = port));
  if (mayImportFirst(config)) hookModules();
  const { support, settle } = record(config, loader, files);
  loader.uncharged(() => {
    hookCommonJs(loader, hookModules, support);
    syncBuiltinESMExports();
  });
  return { loader, files, support, settle };
}
