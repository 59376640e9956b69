// Names for the parts of a profile. schema.ts describes every field.

import type { InferOutput } from 'valibot';
import type { profileSchema, usage } from './schema.js';

type Item<List extends unknown[] | undefined> = NonNullable<List>[number];

export type Profile = InferOutput<typeof profileSchema>;
export type Run = Profile['run'];
export type Usage = InferOutput<typeof usage>;
export type Clock = Run['clock'];
export type Place = NonNullable<Run['stoppedAt']>;
export type FileProfile = Item<Profile['files']>;
export type LineProfile = Item<FileProfile['lines']>;
export type CallProfile = Item<LineProfile['calls']>;
export type Waits = NonNullable<LineProfile['waits']>;
export type FunctionProfile = Item<FileProfile['functions']>;
export type SiteProfile = Item<FileProfile['sites']>;
export type SiteKind = SiteProfile[2];
export type CallNode = Item<Profile['tree']>;
export type ThreadProfile = Item<Profile['threads']>;
export type SectionProfile = Item<Profile['sections']>;
export type PackageProfile = Item<Profile['packages']>;
export type LoopOfWaits = Item<Profile['loops']>;
export type Keeper = Item<Profile['keepers']>;
export type Timeline = NonNullable<Profile['timeline']>;
export type Stretch = Item<Timeline['stretches']>;

/** How a run ended. */
export type End = Pick<Run, 'end' | 'exitCode' | 'signal'>;

/** How a run measures: on one of the clocks or, under `--memory`, by reading the heap at each site. */
export type Mode = Clock | 'memory';

/** When recording begins: after this many milliseconds, or when a server first listens. */
export type From = number | 'listening';

/** What threads and processes each record, and what is added up when they are combined. */
export type Measurements = Omit<Profile, 'format' | 'version' | 'run' | 'timeline'>;
