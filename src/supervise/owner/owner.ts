// What becomes of a process's recordings. If the run is the process's own, its supervisor gets them. If it has joined another's,
// they are left in that run's folder. A process that has siblings does both.

import type { Recording } from '../../analysis/recording.js';
import type { End } from '../../profile/types.js';
import { Participant } from './participant.js';
import type { Plan } from './plan.js';
import { exclusively } from './siblings.js';
import { Supervisor } from './supervisor.js';

/** A process's place in its run, as plain data. */
export interface Role {
  plan?: Plan;
  /** The file that it leaves its recording in. */
  part?: string;
}

export class Owner {
  readonly supervisor?: Supervisor;
  readonly participant?: Participant;

  constructor(readonly role: Role) {
    this.supervisor = role.plan && new Supervisor(role.plan);
    if (role.part) this.participant = new Participant(role.part);
  }

  get wantsCheckpoints(): boolean {
    return this.supervisor?.checkpointPaths.length !== 0;
  }

  private get isShared(): boolean {
    return this.supervisor?.hasSiblings ?? true;
  }

  checkpoint(recording: Recording): void {
    if (this.isShared) this.participant!.save({ ...recording, goesOn: true });
    this.supervisor?.checkpoint(recording);
  }

  /** Returns the exit status that the report calls for. */
  finish(ending: End, recording: Recording, columns?: number): number {
    return exclusively(this.role.plan?.siblings, () => {
      if (this.isShared) {
        this.participant!.save(recording);
        this.participant!.leave();
      }
      return this.supervisor?.report(ending, recording, columns) ?? 0;
    });
  }
}
