// Cuts a profile down to the work of one function, such as a request's handler.

import { vocabulary } from './match-lines.js';
import { sourceLines } from '../source-lines.js';
import { addTo } from '../statistics.js';
import type { FileProfile, FunctionProfile, Place, Profile } from '../types.js';

const holds = ({ line: first, lastLine = first }: FunctionProfile, line: number): boolean =>
  line >= first && line <= lastLine;

/** The function that runs a line once for each call. */
export function handlerAt(
  { files }: Profile,
  { path, line }: Place,
  hits: number,
): FunctionProfile | undefined {
  const { functions } = files.find((file) => file.path === path)!;
  const around = functions.filter((fn) => holds(fn, line) && Math.abs(fn.calls - hits) <= 1);
  return (
    around.findLast((fn) => fn.line === line && fn.lastLine !== line) ??
    around.find((fn) => fn.line === line) ??
    around.at(-1)
  );
}

/**
 * The handler, the callbacks in it, and all that those name. After an `await` a function has no caller on the stack, so its
 * name is all that ties it to the handler.
 */
function reachedFrom(files: FileProfile[], handler: FunctionProfile): Set<FunctionProfile> {
  const all = files.flatMap((file) =>
    file.functions.filter(({ calls }) => calls > 0).map((fn) => ({ fn, file })),
  );
  const texts = new Map(files.map((file) => [file, sourceLines(file.source)]));
  const reached = new Set(all.filter(({ fn }) => fn === handler));
  for (const { fn, file } of reached) {
    const words = vocabulary(
      texts
        .get(file)!
        .slice(fn.line - 1, fn.lastLine ?? fn.line)
        .join('\n'),
    );
    for (const other of all) {
      const isNamed = other.fn.title === undefined && words.has(/[\w$]*$/.exec(other.fn.name)![0]);
      if (isNamed || (other.file === file && holds(fn, other.fn.line))) reached.add(other);
    }
  }
  return new Set([...reached].map(({ fn }) => fn));
}

/** The profile's files, with only the time that the handler caused, and only the hits of the functions that took part. */
export function filesUnder({ files, tree }: Profile, handler: FunctionProfile): FileProfile[] {
  const reached = reachedFrom(files, handler);
  const isUnder: boolean[] = [];
  const times = new Map<string, number>();
  const parts = new Set(reached);
  for (const { parent, file, line, function: index, selfMs } of tree) {
    const fn = files[file].functions[index];
    isUnder.push(fn === handler || (parent < 0 ? reached.has(fn) : isUnder[parent]));
    if (!isUnder.at(-1)) continue;
    addTo(times, `${file}:${line}`, selfMs);
    if (fn) parts.add(fn);
  }
  return files.map((file, index) => {
    const own = file.functions.filter((fn) => parts.has(fn));
    const lines = file.lines.map((line) => ({
      ...line,
      selfMs: times.get(`${index}:${line.line}`) ?? 0,
      hits: own.some((fn) => holds(fn, line.line)) ? line.hits : 0,
    }));
    return { ...file, lines };
  });
}
