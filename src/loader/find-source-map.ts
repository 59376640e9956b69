import { Buffer, URL, pathToFileURL, readFileSync } from '../system/pristine.js';
import type { Job } from './job.js';

const COMMENT = /^\/[/*][#@] sourceMappingURL=(.*?)\s*(\*\/)?\s*(\/\/.*\s*)*$/;

/** The source map that a file names in its last lines. Throws if it cannot be read. */
export function findSourceMap(path: string, source: string): Job['sourceMap'] {
  const at = source.lastIndexOf('sourceMappingURL=') - '//# '.length;
  const reference = at < 0 ? undefined : COMMENT.exec(source.slice(at))?.[1];
  if (!reference || /['"`]\W*$/.test(reference)) return undefined;
  const fileUrl = pathToFileURL(path);
  if (reference.startsWith('data:')) {
    const comma = reference.indexOf(',');
    const data = reference.slice(comma + 1);
    const isBase64 = reference.slice(0, comma).endsWith(';base64');
    return {
      text: isBase64 ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data),
      url: fileUrl.href,
    };
  }
  const url = new URL(reference, fileUrl);
  if (url.protocol !== 'file:') throw new Error('it is not a local file');
  return { text: readFileSync(url, 'utf8').trim(), url: url.href };
}
