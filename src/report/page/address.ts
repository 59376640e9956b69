// A line's address is `#path:line`.

import { counted } from '../../profile/numbers.js';
import type { FileView } from '../view/view.js';

export interface Selection {
  file: FileView;
  line: number;
}

export function addressOf({ file, line }: Selection): string {
  return `#${encodeURIComponent(file.path.toWellFormed()).replaceAll('%2F', '/')}:${line}`;
}

/** A browser leaves a `%` that starts no escape as it is, and so does this. */
export function decoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) =>
    new TextDecoder().decode(Uint8Array.from(escapes.split('%').slice(1), (hex) => parseInt(hex, 16))),
  );
}

/** The end of a path is enough, if only one file has it. `trouble` says why the address could not be followed exactly. */
export function readAddress(hash: string, files: FileView[]): { selection?: Selection; trouble?: string } {
  if (hash === '') return {};
  const [, path, digits = '1'] = /^#(.*?)(?::(\d+)(?::\d+)?)?$/s.exec(decoded(hash))!;
  const exact = files.filter((each) => each.path.toWellFormed() === path);
  const [file, rival] = exact.length > 0 ? exact : files.filter((each) => each.path.endsWith(`/${path}`));
  if (!file || rival) {
    return { trouble: `This report has ${rival ? 'several files' : 'no file'} named ${path}.` };
  }
  const { length } = file.lines;
  return {
    selection: { file, line: Math.max(1, Math.min(Number(digits), length)) },
    trouble:
      Number(digits) > Math.max(1, length) ? `${file.path} has only ${counted(length, 'line')}.` : undefined,
  };
}
