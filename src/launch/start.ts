// Starts profiling a process: its ticker, then its main thread.

import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dialectOf } from '../loader/dialects.js';
import type { Loader, LoaderConfig } from '../loader/loader.js';
import type { Measuring, Reporting } from '../output/request.js';
import type { TickerConfig } from '../output/ticker-config.js';
import { allocate } from '../runtime/layout.js';
import { Signal, postAndWait, type Address } from '../runtime/mail.js';
import { attach, type Attached } from '../script/attach.js';
import type { Inheritance } from '../script/config.js';
import { watchEndings } from '../script/endings.js';
import { canShowProgress, yieldProgressToScript } from '../script/progress.js';
import { widenOptimizerLimits } from '../system/engine.js';
import { startHelperThread } from '../system/helper-thread.js';
import { OWN_CODE } from '../system/paths.js';
import { detectTerminal } from '../system/terminal.js';

export interface RootOptions {
  command: string[];
  /** The real path of the script. */
  script?: string;
  given?: LoaderConfig['given'];
  measuring: Measuring;
  reporting: Reporting;
  /** Whether linetick is among the flags that a forked child would inherit. */
  isPreloaded?: boolean;
}

export interface Root {
  loader: Loader;
  /** Ends the run with no report. */
  cancel: () => void;
}

const uniqueName = (): string => `linetick-${randomBytes(9).toString('hex')}`;

function startTicker(config: Omit<TickerConfig, 'address'>): Address {
  const address = {
    channel: uniqueName(),
    signals: new Int32Array(new SharedArrayBuffer(4 * Signal.Length)),
  };
  const workerData: TickerConfig = { ...config, address };
  // Left alone, its young generation would grow all through a long run.
  const resourceLimits = { maxYoungGenerationSizeMb: 4 };
  startHelperThread(join(OWN_CODE, 'ticker/thread.js'), { workerData, resourceLimits });
  return address;
}

/** Profiles this process, and reports when it ends. */
export function startRoot({ command, script, given, measuring, reporting, isPreloaded }: RootOptions): Root {
  const { clock, include, exclude, children, timeoutMs } = measuring;
  const cwd = process.cwd();
  const partsFolder = join(tmpdir(), uniqueName());
  const showsProgress = Boolean(reporting.print) && canShowProgress();
  const { columns } = detectTerminal(2);
  const root = { reporting, include, timeoutMs, showsProgress, columns };
  const ticker = startTicker({ command, cwd, clock, partsFolder, root });

  const resolvesAsTypeScript = Boolean(given ? given.dialect : script && dialectOf(script));
  const common = { cwd, script, include, exclude, resolvesAsTypeScript };
  const followsChildren = children || resolvesAsTypeScript || isPreloaded;
  if (showsProgress) yieldProgressToScript(ticker.signals);
  const attached = attach({
    loader: { ...common, given, recording: { clock, ticker, thread: 'main', buffers: allocate() } },
    inheritance: followsChildren
      ? { ...common, profiling: children ? { clock, partsFolder } : undefined }
      : undefined,
    profilesWorkers: children,
    name: command[0],
    entry: isPreloaded ? undefined : script,
  });
  watch(ticker, attached);
  const cancel = (): void =>
    postAndWait(ticker, { type: 'end', ending: { end: 'error', exitCode: null }, isCancelled: true });
  return { loader: attached.loader, cancel };
}

/** Profiles this process as a part of another's run. */
export function startChild(inheritance: Inheritance, entry: string | undefined, name: string): void {
  const { profiling, isDetached, ...common } = inheritance;
  const thread = { inheritance, entry, name, profilesWorkers: Boolean(profiling) };
  if (!profiling) return void attach({ ...thread, loader: common });
  const ticker = startTicker({ command: [name], cwd: common.cwd, ...profiling, isDetached });
  const recording = { clock: profiling.clock, ticker, thread: 'main', buffers: allocate() };
  watch(ticker, attach({ ...thread, loader: { ...common, recording } }));
}

function watch(ticker: Address, attached: Attached): void {
  attached.loader.uncharged(() => {
    watchEndings(ticker, attached);
    widenOptimizerLimits();
  });
}
