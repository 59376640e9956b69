import { fstatSync } from 'node:fs';

/** Node keeps the descriptors below this from its children, unless told otherwise. */
const GUARDED_DESCRIPTORS = 16;

/** The files beyond stderr that this process was started with, as by `3<input`. Node opens none but pipes of its own. */
function extraDescriptors(): number[] {
  const extra: number[] = [];
  for (let fd = 3, mayBePipe = true; fd < GUARDED_DESCRIPTORS && process.platform !== 'win32'; fd++) {
    try {
      const stat = fstatSync(fd);
      mayBePipe &&= stat.isFIFO() || stat.isFile() || stat.isSocket();
      if (stat.isFile() || stat.isSocket() || mayBePipe) extra.push(fd);
    } catch {
      // It is not open.
    }
  }
  return extra;
}

/** Found at once, before this process has opened any more. */
export const EXTRA_DESCRIPTORS = extraDescriptors();
