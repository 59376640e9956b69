import { UserError } from '../profile/errors.js';
import type { Profile } from '../profile/types.js';
import { hintsFor } from './answer/hints.js';
import { viewOf } from './measures/view-of.js';
import type { View, ViewOptions } from './view/view.js';

type Renderer = (view: View) => string | Uint8Array;

/** A format's file exports a function of the format's name, and is loaded when it is needed. */
const FORMATS = {
  speedscope: { suffix: '.speedscope.json', load: () => require('./exports/speedscope.js') as unknown },
  json: { suffix: '.json', load: () => require('./exports/json.js') as unknown },
  text: { suffix: '.txt', load: () => require('./terminal/text.js') as unknown },
  markdown: { suffix: '.md', load: () => require('./markdown/markdown.js') as unknown },
  html: { suffix: '.html', load: () => require('./exports/html.js') as unknown },
  csv: { suffix: '.csv', load: () => require('./exports/csv.js') as unknown },
  cpuprofile: { suffix: '.cpuprofile', load: () => require('./exports/cpuprofile.js') as unknown },
  quickfix: { suffix: undefined, load: () => require('./exports/quickfix.js') as unknown },
  pprof: { suffix: '.pb.gz', load: () => require('./exports/pprof.js') as unknown },
};

export type FormatName = keyof typeof FORMATS;

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
export const FILE_SUFFIXES = Object.values(FORMATS).flatMap(({ suffix }) => suffix ?? []);

export function formatOfFile(name: string): FormatName | undefined {
  return FORMAT_NAMES.find(
    (format) => FORMATS[format].suffix && name.toLowerCase().endsWith(FORMATS[format].suffix),
  );
}

export function render(profile: Profile, format: FormatName, options: ViewOptions): string | Uint8Array {
  if (!FORMAT_NAMES.includes(format)) {
    throw new UserError(`there is no format '${format}'; choose from ${FORMAT_NAMES.join(', ')}`);
  }
  const module = FORMATS[format].load() as Record<FormatName, Renderer>;
  return module[format](viewOf(profile, options, hintsFor));
}
