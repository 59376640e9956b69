// Starts profiling a process: its ticker, then its main thread.

import { resolve } from 'node:path';
import { dialectOf } from '../loader/dialects.js';
import type { ChildConfig } from '../loader/child-config.js';
import type { Loader, LoaderConfig } from '../loader/loader.js';
import { Selector, selectionOf } from '../loader/selection.js';
import { tsconfigLibrary } from '../loader/tsconfig.js';
import { LAUNCHER_VARIABLE, type Measuring, type Reporting } from '../../report/output/request.js';
import { UserError } from '../../profile/errors.js';
import { allocate, type Buffers } from '../runtime/layout.js';
import { postAndWait, type Address } from '../runtime/messages.js';
import { attach } from '../script/attach.js';
import type { ThreadConfig } from '../script/config.js';
import { isCovered } from '../script/coverage.js';
import { watchEndings } from '../script/endings.js';
import { yieldProgressToScript } from '../script/progress.js';
import { followSignalHandlers } from '../script/signals.js';
import type { TickerConfig } from '../../supervise/owner/plan.js';
import type { Siblings } from '../../supervise/owner/siblings.js';
import { ownFlags } from '../../system/node-flags.js';
import { setMark } from '../../system/parts-folder.js';
import { forgetLastStat } from '../../system/paths.js';
import { planScratchFolder } from '../../system/scratch.js';
import { canShowProgress, detectTerminal } from '../../system/terminal.js';
import { LazyTicker } from './lazy-ticker.js';
import { TickerThread, startFailure } from './ticker-thread.js';

export interface RootOptions {
  command: string[];
  /** The real path of the script. */
  script?: string;
  given?: LoaderConfig['given'];
  measuring: Measuring;
  reporting: Reporting;
  /** Present if linetick is among Node's flags, which other processes may have too. */
  preloaded?: { siblings?: Siblings };
}

export interface Started {
  loader: Loader;
  /** Ends the run with no report. */
  cancel: () => void;
}

let earlyTicker: TickerThread | undefined;
let afterReport = (): void => {};

/** What the bin has made ready: a ticker, and the means to save our compiled code. That costs V8 a fast path, so it waits for the end. */
export function useEarlyStart(ticker: TickerThread | undefined, keepCode: () => void): void {
  earlyTicker = ticker;
  afterReport = keepCode;
}

/** Whether the user has set flags for V8's compilers. If so, we do not override them with our own. */
function isEngineTuned(): boolean {
  return ownFlags().some((flag) => /jitless|sparkplug|bytecode-size|--(no|max)-opt/.test(flag));
}

/** Whether a child can do without a ticker for now. `--from` and the progress line need one from the start. */
function mayStartLazily({ mode, from, progress, plan, selection }: TickerConfig, entry?: string): boolean {
  if (plan || progress || from !== undefined || mode === 'memory') return false;
  return !entry || !new Selector(selection).isSelected(entry);
}

/** Undefined if this process cannot draw the progress line. */
const progressLine = (since?: number): TickerConfig['progress'] =>
  canShowProgress() ? { since, columns: detectTerminal(2).columns } : undefined;

function startTicker(config: TickerConfig, thread: ThreadConfig): Address {
  const ticker = earlyTicker ?? new TickerThread();
  // Do this slow work now, while the ticker's thread starts.
  if (thread.loader.lowers === 'always') tsconfigLibrary();
  ticker.begin(config);
  return ticker.address;
}

/** Throws if the ticker cannot start. */
function start(asked: Omit<TickerConfig, 'selection' | 'tunesEngine'>, thread: ThreadConfig): Started {
  if (Object.isFrozen(Function.prototype)) {
    throw new UserError(
      "Node's built-ins are frozen; give --frozen-intrinsics to linetick, before the script",
    );
  }
  if (isCovered() && asked.mode === 'memory') {
    throw new UserError("--memory needs probes, which would falsify V8's coverage; run it without coverage");
  }
  const config = isCovered() ? { ...asked, mode: 'sample' as const } : asked;
  const tunesEngine = config.mode !== 'memory' && config.mode !== 'sample' && !isEngineTuned();
  const whole = { ...config, selection: selectionOf(thread.loader), tunesEngine };
  const lazy = mayStartLazily(whole, thread.loader.entry) ? new LazyTicker(whole) : undefined;
  let ticker: Address;
  let buffers: Buffers;
  try {
    buffers = allocate();
    ticker = lazy?.address ?? startTicker(whole, thread);
  } catch (error) {
    throw new UserError(startFailure(error));
  }
  if (config.progress) yieldProgressToScript(ticker.control);
  const recording = { mode: config.mode, ticker, thread: 'main', buffers };
  const attached = attach({ ...thread, loader: { ...thread.loader, recording } });
  if (lazy) lazy.loader = attached.loader;
  attached.loader.uncharged(() => {
    watchEndings(ticker, attached, afterReport);
    followSignalHandlers(ticker, attached.loader);
  });
  forgetLastStat();
  const cancel = (): void =>
    postAndWait(ticker, { type: 'end', ending: { end: 'error', exitCode: null }, isCancelled: true });
  return { loader: attached.loader, cancel };
}

/** Profiles this process, and reports when it ends. */
export function startRoot({ command, script, given, measuring, reporting, preloaded }: RootOptions): Started {
  const { mode, include, exclude, children, from } = measuring;
  const tsconfig = measuring.tsconfig ? resolve(measuring.tsconfig) : undefined;
  const siblings = preloaded?.siblings;
  const partsFolder = siblings?.folder ?? planScratchFolder();
  const progress = reporting.print && progressLine();
  const isTypeScript = given ? given.dialect : script && dialectOf(script);
  const lowers = isTypeScript ? ('always' as const) : ('if-needed' as const);
  const common = { cwd: process.cwd(), script, include, exclude, lowers, tsconfig };
  const profiling = children ? { mode, partsFolder, from } : undefined;
  const launcher = Number(process.env[LAUNCHER_VARIABLE]) || undefined;
  delete process.env[LAUNCHER_VARIABLE];
  const plan = { command, cwd: common.cwd, measuring, reporting, folder: partsFolder, siblings, launcher };
  return start(
    { command, mode, from, partsFolder, progress, plan },
    {
      loader: { ...common, given, entry: script },
      childConfig: children || isTypeScript || preloaded ? { ...common, profiling } : undefined,
      profilesWorkers: children,
      name: command[0],
    },
  );
}

/** Profiles this process as a part of another's run. */
export function startChild(
  childConfig: ChildConfig,
  { entry, name, since, tool }: { entry?: string; name: string; since: number; tool?: string },
): void {
  const { profiling, isDetached, command, ...common } = childConfig;
  const children = command?.children ?? Boolean(profiling);
  const thread = {
    loader: { ...common, entry, tool },
    childConfig: children || !command ? childConfig : undefined,
    name,
    since,
    profilesWorkers: children,
  };
  if (!profiling) return void attach(thread);
  const progress = command?.progressSince ? progressLine(command.progressSince) : undefined;
  try {
    start({ command: [name], ...profiling, isDetached, progress }, thread);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    setMark(profiling.partsFolder, process.pid, 'refused', error.message);
    attach(thread);
  }
}
