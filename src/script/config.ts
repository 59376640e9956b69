// What a profiled thread is told, and passes on to the workers and processes that it starts.

import type { LoaderConfig } from '../loader/loader.js';
import type { Clock } from '../profile/types.js';
import { OWN_CODE } from '../system/paths.js';
import { join } from '../system/pristine.js';

/** The file that each of them runs first. */
export const PRELOAD = join(OWN_CODE, 'launch/preload.js');

/** What all of a run's processes have in common. */
export interface Inheritance extends Pick<
  LoaderConfig,
  'cwd' | 'script' | 'include' | 'exclude' | 'resolvesAsTypeScript'
> {
  /** Left out, a child only gets to run TypeScript. */
  profiling?: { clock: Clock; partsFolder: string };
  /** Whether the process, or one above it, was detached. */
  isDetached?: boolean;
}

export interface ThreadConfig {
  loader: LoaderConfig;
  /** Left out, child processes are left alone. */
  inheritance?: Inheritance;
  profilesWorkers: boolean;
  name: string;
  /** The thread that started this one. */
  parent?: string;
  /** The file that the thread will run, if it is known. */
  entry?: string;
}
