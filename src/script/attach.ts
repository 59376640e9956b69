// Makes one thread ready to run profiled code.

import { hookCommonJs } from '../loader/commonjs.js';
import { declaredFormat } from '../loader/dialects.js';
import { moduleHooks } from '../loader/esm.js';
import { Loader } from '../loader/loader.js';
import { Gap, State, view } from '../runtime/layout.js';
import { awaitTicker, post } from '../runtime/mail.js';
import { now } from '../runtime/now.js';
import { Support, declareGlobal } from '../runtime/support.js';
import { syncBuiltinESMExports } from '../system/pristine.js';
import { followChildProcesses } from './child-processes.js';
import type { ThreadConfig } from './config.js';
import { createControls } from './controls.js';
import { hideProbesFromToString } from './function-text.js';
import { startHeartbeat } from './heartbeat.js';
import { ChangedFiles } from './positions.js';
import { traceStacks } from './stack-traces.js';
import { followWorkers } from './workers.js';

export interface Attached {
  loader: Loader;
  files: ChangedFiles;
  support?: Support;
  /** Publishes the event loop's idle time. */
  beat: () => void;
}

/** The global constant that holds a thread's Controls. src/index.ts knows it by this name. */
const CONTROLS = 'lt$$c';
declare const lt$$c: unknown;

export function isAttached(): boolean {
  return typeof lt$$c !== 'undefined';
}

/** Starts the thread's clock. */
function record({ loader, name, parent }: ThreadConfig): Pick<Attached, 'support' | 'beat'> {
  if (!loader.recording) {
    declareGlobal(CONTROLS, null);
    return { beat: () => {} };
  }
  const { buffers, clock, thread, ticker } = loader.recording;
  const memory = view(buffers);
  const support = new Support(memory, clock);
  support.install();
  const beat = startHeartbeat(support);
  declareGlobal(CONTROLS, createControls(memory, ticker, thread, beat));
  awaitTicker(ticker);
  memory.state[State.StartedAt] = memory.state[State.ChargedTo] = now();
  post(ticker, { type: 'thread', thread, parent, name, buffers });
  return { support, beat };
}

export function attach(config: ThreadConfig): Attached {
  const files = new ChangedFiles();
  const loader = new Loader(config.loader, Gap.Rewriting, files.add);
  hideProbesFromToString();
  traceStacks(files);
  followWorkers(config);
  if (config.inheritance) followChildProcesses(config.inheritance);
  syncBuiltinESMExports();

  const hookModules = moduleHooks(loader, (port) => (files.port = port));
  const { entry } = config;
  const mayImportFirst =
    !entry || declaredFormat(entry) === 'module' || /--(import|loader)\b/.test(process.execArgv.join());
  if (mayImportFirst) hookModules();
  const { support, beat } = record(config);
  hookCommonJs(loader, hookModules, support);
  return { loader, files, support, beat };
}
