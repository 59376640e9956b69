// Saves a process's profile. In a child process, `PartSaver` writes it as a part for another process to merge. In the
// process that owns the run, `RunSaver` merges all parts with it and delivers the report.

import { checkpointPaths, saveCheckpoint } from '../output/checkpoints.js';
import type * as Deliver from '../output/deliver.js';
import { withMisses } from '../output/misses.js';
import { Parts, partPath } from '../output/parts.js';
import { exclusively } from '../output/siblings.js';
import type { TickerConfig } from '../output/ticker-config.js';
import { asPartial, underCommand, withChildren, withDistinctPaths } from '../profile/processes.js';
import type { Profile } from '../profile/types.js';
import { askToSave, clearMark, hasMark, marked, setMark } from '../system/parts-folder.js';
import { sendSignal } from '../system/processes.js';
import { withoutPause, type Breathe } from './measurements.js';

export interface Saver {
  /** The least time between checkpoints, or Infinity if there is nowhere to save one. */
  readonly intervalMs: number;
  checkpoint(own: Profile, breathe: Breathe): void;
  /** Returns the exit status that the reporting calls for. */
  finish(own: Profile, columns?: number): number;
}

export class PartSaver implements Saver {
  readonly intervalMs = 50;
  private readonly folder: string;
  private readonly path: string;

  constructor({ partsFolder, isDetached }: TickerConfig) {
    this.folder = partsFolder;
    this.path = partPath(partsFolder);
    setMark(partsFolder, process.pid, 'live', isDetached ? 'detached' : '');
  }

  checkpoint(own: Profile, breathe: Breathe): void {
    saveCheckpoint(asPartial(own), [this.path], breathe);
  }

  save(own: Profile): void {
    saveCheckpoint(own, [this.path], withoutPause);
  }

  finish(own: Profile): number {
    this.save(own);
    setMark(this.folder, process.pid, 'done');
    clearMark(this.folder, process.pid, 'live');
    return 0;
  }
}

export class RunSaver implements Saver {
  readonly intervalMs: number;
  private readonly paths: string[];
  private readonly parts: Parts;
  /** This process's own part, for its siblings: other processes of the same parent that also preload linetick. */
  private readonly part?: PartSaver;

  constructor(
    private readonly config: TickerConfig,
    private readonly root: NonNullable<TickerConfig['root']>,
  ) {
    this.paths = checkpointPaths(root.reporting);
    this.parts = new Parts(config.partsFolder);
    this.part = root.siblings && new PartSaver(config);
    this.intervalMs = this.paths.length > 0 ? 250 : Infinity;
  }

  checkpoint(own: Profile, breathe: Breathe): void {
    if (this.hasSiblings()) this.part!.checkpoint(own, breathe);
    saveCheckpoint(this.whole(own), this.paths, breathe);
  }

  finish(own: Profile, columns = this.root.columns): number {
    const { parts, root } = this;
    const others = parts.live().filter((pid) => !hasMark(parts.folder, pid, 'sibling'));
    askToSave(parts.folder, others);
    if (own.run.end === 'timeout') {
      for (const pid of parts.attached()) if (others.includes(pid)) sendSignal(pid, 'SIGTERM');
    }
    const report = (): number => {
      if (this.hasSiblings()) this.part!.finish(own);
      const whole = withMisses(this.whole(own), parts, this.config.selection, this.config.from);
      if (!this.hasSiblings() || (!root.siblings!.comeInTurn && parts.attached().length === 0)) {
        parts.remove();
      }
      const { deliver } = require('../output/deliver.js') as typeof Deliver;
      return deliver(whole, { ...root.reporting, view: { ...root.reporting.view, columns } }, 2);
    };
    return root.siblings ? exclusively(root.siblings, report) : report();
  }

  private hasSiblings(): boolean {
    const { siblings } = this.root;
    return siblings !== undefined && (siblings.comeInTurn || marked(siblings.folder, 'sibling').length > 1);
  }

  private whole(own: Profile): Profile {
    const parts = this.parts.read();
    const others = parts.map(({ profile }) => profile);
    if (!parts.some(({ pid }) => hasMark(this.parts.folder, pid, 'sibling'))) {
      return withDistinctPaths(withChildren(own, others));
    }
    const runs = [...others, own].map(({ run }) => run);
    const [startedAt] = runs.map((run) => run.startedAt).sort();
    const { end, exitCode, signal } = (own.run.exitCode === 0 && runs.find((run) => run.exitCode)) || own.run;
    const outline = { command: ['node'], clock: own.run.clock, startedAt, end, exitCode, signal };
    const wallMs = Date.now() - Date.parse(startedAt);
    return withDistinctPaths(underCommand({ ...outline, wallMs }, [...others, own]));
  }
}
