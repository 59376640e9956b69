// Makes each `path:line` in a finished report a link, with the OSC 8 escape sequence, which takes up no cells.

import { urlOfPath } from '../../system/paths.js';
import type { View } from '../view/view.js';

// eslint-disable-next-line no-control-regex -- A place may follow the escape sequence of a colour.
const PLACE = /(?<=^|\s|\x1b\[[\d;]*m)([^\s:\x1b]+):(\d+)(?::\d+)?/gm;

export function withLinks(text: string, { options: { links, cwd }, files }: View): string {
  if (!links) return text;
  const paths = files.filter(({ profile }) => !profile.onlyInMap).map(({ path }) => path);
  return text.replace(PLACE, (place, name: string, line: string) => {
    // A path may be cut short, or be only the file's name.
    const end = name.startsWith('…') ? name.slice(1) : `/${name}`;
    const found = paths.includes(name) ? [name] : paths.filter((path) => path.endsWith(end));
    if (found.length !== 1) return place;
    const url = urlOfPath(found[0], cwd);
    const target =
      links === 'vscode' ? `${url.replace('file://', 'vscode://file')}:${line}` : `${url}#${line}`;
    return `\x1b]8;;${target}\x1b\\${place}\x1b]8;;\x1b\\`;
  });
}
