import { Buffer, URL, pathToFileURL, readFileSync } from '../../system/pristine.js';
import type { SourceMap } from './job.js';

const COMMENT = /\/[/*][#@] sourceMappingURL=([^\n]*?)[ \t]*(?:\*\/)?[ \t\r]*(?=\n|$)(?:\s*\/\/.*)*/y;

/** The last comment that names a source map, and where it ends, with any comments that follow. */
export function sourceMapComment(source: string): { reference: string; end: number } | undefined {
  const at = source.lastIndexOf('sourceMappingURL=') - '//# '.length;
  COMMENT.lastIndex = at;
  const reference = at < 0 ? undefined : COMMENT.exec(source)?.[1];
  const isInString = reference && /['"`]\W*$/.test(reference.slice(-20));
  return reference && !isInString ? { reference, end: COMMENT.lastIndex } : undefined;
}

/** The source map that a file names in its last lines. Throws if it cannot be read. */
export function findSourceMap(path: string, source: string): Pick<SourceMap, 'text' | 'url'> | undefined {
  const { reference, end } = sourceMapComment(source) ?? {};
  if (!reference || source.slice(end).trim() !== '') return undefined;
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
