// Before `-o` overwrites a file that is not one of our reports, this keeps a copy of it.

import { closeSync, constants, copyFileSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import type * as Zlib from 'node:zlib';
import { codeOf } from '../../profile/errors.js';
import { attempt } from '../../system/attempt.js';
import type { FormatName } from '../formats.js';

const ENOUGH_BYTES = 4096;

/** What the first or last bytes of each of our reports hold, from any release. */
const SIGNS: Record<Exclude<FormatName, 'pprof' | 'quickfix'>, RegExp> = {
  json: /^\uFEFF?\{\s*"format":\s*"linetick-\w+"/,
  speedscope: /"exporter":"linetick"/,
  cpuprofile: /^\{"exporter":"linetick"/,
  text: /^before {2}\d.*\nafter {3}\d|^Projected times are not measured|^wall \S.* · [^]*\b(exit \S+|timed out|stopped by \S+( signal)?|checkpoint|sampled)\s*(^user [^]*)?$(?![^])/m,
  markdown: /^### linetick(: [^]*<\/details>| growth: [^]*in parentheses\.| diff\n\n\*\*[^]*)\s*$/,
  html: /<title>linetick( growth)?<\/title>/,
  csv: /^\uFEFF?file,line,hits,self_ms,total_ms,/,
};

function endsOf(path: string, size: number): string {
  const fd = openSync(path, 'r');
  try {
    const read = (from: number): string => {
      const bytes = Buffer.alloc(ENOUGH_BYTES);
      return bytes.toString('utf8', 0, readSync(fd, bytes, 0, ENOUGH_BYTES, from));
    };
    return read(0) + (size > ENOUGH_BYTES ? read(Math.max(ENOUGH_BYTES, size - ENOUGH_BYTES)) : '');
  } finally {
    closeSync(fd);
  }
}

function isReport(path: string, size: number, format: FormatName): boolean {
  if (format !== 'pprof') return format !== 'quickfix' && SIGNS[format].test(endsOf(path, size));
  return (require('node:zlib') as typeof Zlib).gunzipSync(readFileSync(path)).includes('Made by linetick');
}

/** Copies the file at `path` to a new one beside it, unless it is empty or ours. Returns what that adds to its name. */
export function backUp(path: string, format: FormatName): string | undefined {
  const stat = statSync(path, { throwIfNoEntry: false });
  if (!stat?.isFile() || stat.size === 0 || attempt(() => isReport(path, stat.size, format))) {
    return undefined;
  }
  for (let number = 1; ; number++) {
    const suffix = number === 1 ? '.bak' : `.${number}.bak`;
    try {
      copyFileSync(path, path + suffix, constants.COPYFILE_EXCL);
      return suffix;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
      if (
        statSync(path + suffix).size === stat.size &&
        readFileSync(path + suffix).equals(readFileSync(path))
      ) {
        return suffix;
      }
    }
  }
}
