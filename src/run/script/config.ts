import type { ChildConfig } from '../loader/child-config.js';
import type { LoaderConfig } from '../loader/loader.js';

/** What a profiled thread is told, and passes on to the workers that it starts. */
export interface ThreadConfig {
  loader: LoaderConfig;
  /** Left out, child processes are left alone. */
  childConfig?: ChildConfig;
  profilesWorkers: boolean;
  name: string;
  /** The thread that started this one. */
  parent?: string;
  /** When the first of our code ran on it, if it is not the one that the run starts with. */
  since?: number;
}
