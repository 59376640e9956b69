import { UserError } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import { View, type ViewOptions } from './view.js';

/** Each format's file is named after it, exports a function of that name, and is loaded when it is needed. */
const SUFFIXES = {
  speedscope: '.speedscope.json',
  json: '.json',
  text: '.txt',
  markdown: '.md',
  html: '.html',
  csv: '.csv',
  pprof: '.pb.gz',
};

export type FormatName = keyof typeof SUFFIXES;

export const FORMAT_NAMES = Object.keys(SUFFIXES) as FormatName[];
export const FILE_SUFFIXES = Object.values(SUFFIXES);

export function formatOfFile(name: string): FormatName | undefined {
  return FORMAT_NAMES.find((format) => name.toLowerCase().endsWith(SUFFIXES[format]));
}

export function render(profile: Profile, format: FormatName, options: ViewOptions): string | Uint8Array {
  if (!FORMAT_NAMES.includes(format)) {
    throw new UserError(`there is no format '${format}'; choose from ${FORMAT_NAMES.join(', ')}`);
  }
  const module = require(`./${format}.js`) as Record<FormatName, (view: View) => string | Uint8Array>;
  return module[format](new View(profile, options));
}
