import { UserError } from '../../profile/errors.js';

export interface LineRange {
  /** Left out, the range is in the script itself. */
  file?: string;
  from: number;
  to: number;
}

/** Reads `[file:]a-b,c`. A file holds for the ranges after it. */
export function parseLineRanges(text: string): LineRange[] {
  let file: string | undefined;
  return text.split(',').map((part) => {
    const match = /^(?:(.+):)?(\d+)(?:-(\d+))?$/.exec(part.trim());
    const from = Number(match?.[2]);
    const to = Number(match?.[3] ?? from);
    if (!(from >= 1 && to >= from)) throw new UserError('Expected lines such as 10-20,35 or job.ts:10-20.');
    file = match![1] ?? file;
    return { file, from, to };
  });
}

/** Whether `name`, as a user typed it, is the file at `path`: the whole path, or its end. */
export function namesFile(name: string, path: string): boolean {
  const wanted = name.replaceAll('\\', '/').replace(/^\.\//, '');
  return path === wanted || path.endsWith(`/${wanted}`);
}
