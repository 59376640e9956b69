// Loads one of our bundles with the code that V8 compiled for it in an earlier run. Compiling is a third of what linetick
// adds to a short process. Node's own cache of this kind is not in every release, and would also take in the script's files.

import { attempt } from './attempt.js';
import { writeAtomically } from './atomic-write.js';
import { privateFolder } from './cache-folder.js';
import { OWN_CODE } from './paths.js';
import { Buffer, createRequire, dirname, join, liveModule, readFileSync } from './pristine.js';

const { Script } = liveModule('node:vm');
/** It differs with V8's release and its flags, as the code does. */
const { cachedDataVersionTag } = liveModule('node:v8');

export interface Bundle<Exports> {
  exports: Exports;
  /** Saves all that V8 has compiled so far, unless the code came from the cache. */
  keepCode: () => void;
}

/**
 * An entry is a label and two copies of the code. V8 crashes on damaged code, and comparing the copies finds damage sooner than
 * `crypto` could be loaded for a hash.
 */
function readCode(path: string, label: Buffer): Buffer | undefined {
  const entry = readFileSync(path);
  const middle = (entry.length + label.length) >> 1;
  const code = entry.subarray(label.length, middle);
  return label.equals(entry.subarray(0, label.length)) && code.equals(entry.subarray(middle))
    ? code
    : undefined;
}

/** `name` is a path in linetick's own folder. The packages that it needs are loaded with `require`, if that is given. */
export function loadBundle<Exports>(name: string, require?: NodeJS.Require): Bundle<Exports> {
  const [filename, tag] = [join(OWN_CODE, name), cachedDataVersionTag()];
  const path = attempt(() =>
    join(privateFolder('code'), `${name.replaceAll('/', '-')}-${process.version}-${tag}`),
  );
  // V8 tells one source from another by its length alone, and keeps the file's name in the code.
  const label = Buffer.from(`${filename} ${readFileSync(join(OWN_CODE, 'build-id'), 'utf8')}\n`);
  const cachedData = attempt(() => readCode(path!, label));
  const source = `(function (module, require, __dirname, __filename) {${readFileSync(filename, 'utf8')}\n})`;
  const script = new Script(source, { filename, cachedData });
  const bundle = {
    exports: {} as Exports,
    keepCode(): void {
      if ((cachedData && !script.cachedDataRejected) || !path || cachedDataVersionTag() !== tag) return;
      attempt(() => {
        const code = script.createCachedData();
        writeAtomically(path, [label, code, code]);
      });
    },
  };
  const run = script.runInThisContext() as (...args: unknown[]) => void;
  run(bundle, require ?? createRequire(filename), dirname(filename), filename);
  return bundle;
}
