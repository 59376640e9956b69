import { UserError } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import { hintsFor } from './hints.js';
import { View, type ViewOptions } from './view.js';

/** A format's file exports a function of the format's name, and is loaded when it is needed. */
const FORMATS = {
  speedscope: { suffix: '.speedscope.json', folder: 'exports' },
  json: { suffix: '.json', folder: 'exports' },
  text: { suffix: '.txt', folder: 'terminal' },
  markdown: { suffix: '.md', folder: 'markdown' },
  html: { suffix: '.html', folder: 'exports' },
  csv: { suffix: '.csv', folder: 'exports' },
  cpuprofile: { suffix: '.cpuprofile', folder: 'exports' },
  pprof: { suffix: '.pb.gz', folder: 'exports' },
};

export type FormatName = keyof typeof FORMATS;

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
export const FILE_SUFFIXES = Object.values(FORMATS).map(({ suffix }) => suffix);

export function formatOfFile(name: string): FormatName | undefined {
  return FORMAT_NAMES.find((format) => name.toLowerCase().endsWith(FORMATS[format].suffix));
}

export function render(profile: Profile, format: FormatName, options: ViewOptions): string | Uint8Array {
  if (!FORMAT_NAMES.includes(format)) {
    throw new UserError(`there is no format '${format}'; choose from ${FORMAT_NAMES.join(', ')}`);
  }
  const module = require(`./${FORMATS[format].folder}/${format}.js`) as Record<
    FormatName,
    (view: View) => string | Uint8Array
  >;
  return module[format](new View(profile, options, hintsFor));
}
