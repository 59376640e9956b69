// What becomes of a process's recordings. If the run is the process's own, its supervisor gets them. If it has joined another's,
// they are left in that run's folder. A process that has siblings does both.

import type { Recording } from '../../analysis/recording.js';
import type { End } from '../../profile/types.js';
import { Member } from './participant.js';
import type { Plan } from './plan.js';
import { exclusively } from './siblings.js';
import { Supervisor } from './supervisor.js';

/** A process's place in its run, as plain data. */
export interface Seat {
  plan?: Plan;
  /** The file that it leaves its recording in. */
  part?: string;
}

export class Owner {
  readonly supervisor?: Supervisor;
  readonly member?: Member;

  constructor(readonly seat: Seat) {
    this.supervisor = seat.plan && new Supervisor(seat.plan);
    if (seat.part) this.member = new Member(seat.part);
  }

  get wantsCheckpoints(): boolean {
    return this.supervisor?.checkpointPaths.length !== 0;
  }

  private get isShared(): boolean {
    return this.supervisor?.hasSiblings ?? true;
  }

  checkpoint(recording: Recording): void {
    if (this.isShared) this.member!.save({ ...recording, goesOn: true });
    this.supervisor?.checkpoint(recording);
  }

  /** Returns the exit status that the report calls for. */
  finish(ending: End, recording: Recording, columns?: number): number {
    return exclusively(this.seat.plan?.siblings, () => {
      if (this.isShared) {
        this.member!.save(recording);
        this.member!.leave();
      }
      return this.supervisor?.report(ending, recording, columns) ?? 0;
    });
  }
}
