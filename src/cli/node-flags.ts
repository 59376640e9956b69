// Node's own flags, given to linetick before the script.

import type { Command } from 'commander';
import { spawnSync } from 'node:child_process';
import { namesScript } from '../run/start/script.js';
import { lookForCommand } from '../supervise/processes/find-command.js';
import { UserError } from '../profile/errors.js';
import { commandLine } from '../report/view/summary.js';
import { TAKES_VALUE, flagName } from '../system/node-flags.js';

export interface Launch {
  nodeFlags: string[];
  /** The rest of the arguments of `run`. */
  words: string[];
}

/** With these, Node does not simply run the script in the process that we start. */
const NEEDS_COMMAND = /^--(test|watch|permission|experimental-permission|run|check|print|interactive)$/;

/** Node has no list of all V8's flags, so for an unknown one we start Node with it and see whether that works. */
function isKnownToNode(flag: string): boolean {
  if (TAKES_VALUE.test(flagName(flag)) || NEEDS_COMMAND.test(flagName(flag))) return true;
  if (process.allowedNodeEnvironmentFlags.has(flag)) return true;
  return (
    flag.startsWith('--') && spawnSync(process.execPath, [flag, '--version'], { cwd: __dirname }).status === 0
  );
}

/** Takes them out of `words`, which are the arguments of `command`. Throws if they cannot work where they stand. */
export function takeNodeFlags(command: Command, words: string[]): Launch {
  const ours: string[] = [];
  const nodeFlags: string[] = [];
  let at = 0;
  while (/^-(?!-?$)/.test(words[at] ?? '')) {
    const word = words[at];
    const name = word.startsWith('--') ? word.replace(/=.*/s, '') : word.slice(0, 2);
    const option = command.options.find(({ long, short }) => name === long || name === short);
    const isNodes = !option && !/^(-h|--help)$/.test(word) && isKnownToNode(word);
    const hasValue = isNodes
      ? !word.includes('=') && TAKES_VALUE.test(flagName(word))
      : option?.required && word === name;
    (isNodes ? nodeFlags : ours).push(...words.slice(at, (at += hasValue ? 2 : 1)));
  }

  const rest = words.slice(at);
  const [first] = rest.filter((word) => word !== '--');
  const runsScript =
    first === undefined || ours.some((word) => /^(-e|--eval)/.test(word)) || namesScript(first);
  const names = nodeFlags.map(flagName);
  // Only a preload runs before Node freezes its built-ins, and that is how a command is profiled.
  if (names.includes('--frozen-intrinsics') && first && namesScript(first)) {
    return {
      nodeFlags: [],
      words: [...ours, process.execPath, ...nodeFlags, ...rest.slice(rest.indexOf(first))],
    };
  }
  if (nodeFlags.length > 0 && (!runsScript || names.some((name) => NEEDS_COMMAND.test(name)))) {
    const line = (...parts: string[]): string => commandLine({ command: ['linetick', ...ours, ...parts] });
    // A word that is neither a script nor a command is the value of a flag.
    const isCommand = !runsScript && !nodeFlags.includes('--test') && lookForCommand(first) !== undefined;
    const pasteable =
      first === 'node' || !isCommand
        ? line('node', ...nodeFlags, ...rest.slice(Number(first === 'node')))
        : `NODE_OPTIONS=${commandLine({ command: [nodeFlags.join(' ')] })} ${line(...rest)}`;
    throw new UserError(`${nodeFlags[0]} is Node's flag, and cannot stand there; run: ${pasteable}`);
  }
  return { nodeFlags, words: [...ours, ...rest] };
}
