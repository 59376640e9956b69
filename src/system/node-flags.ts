// Reads Node's own flags out of a command line.

import { isNodeBinary } from './commands.js';

/** Those whose value may be the next word, and would be mistaken for the script. */
export const TAKES_VALUE =
  /^(-r|-C|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?))$/;

/** Without its value. Node and V8 take an underscore for a dash. */
export const flagName = (word: string): string => word.replace(/=.*/s, '').replaceAll('_', '-');

const wordsOf = (texts: unknown[]): string[] =>
  texts.flat().flatMap((text) => (typeof text === 'string' ? text.split(/[\s"']+/).filter(Boolean) : []));

/** The names of the flags that a command gives Node, and not a script. Its parts may be lists, or lines for a shell. */
export function nodeFlagsIn(command: unknown[]): string[] {
  let isPastScript = false;
  return wordsOf(command).flatMap((word, at, words) => {
    const flag = word.replace(/^NODE_OPTIONS=/, '');
    if (word.startsWith('NODE_OPTIONS=') || isNodeBinary(word)) isPastScript = false;
    else if (/\.[cm]?[jt]sx?$/.test(word) && !/^-/.test(word)) {
      isPastScript ||= !TAKES_VALUE.test(words[at - 1]);
    }
    return flag.startsWith('-') && !isPastScript ? flagName(flag) : [];
  });
}

/** The names of the flags that this process has. */
export const ownFlags = (): string[] => wordsOf([process.execArgv, process.env.NODE_OPTIONS]).map(flagName);
