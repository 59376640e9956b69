// Finds where each keeper is declared, and the line that adds to it. A heap snapshot has neither, so both are looked up
// by name among the lines that ran.

import { sourceLines } from '../profile/source-lines.js';
import type { FileProfile, Keeper, Place } from '../profile/types.js';
import type { FoundKeeper, Unit } from '../run/runtime/messages.js';

const ADDS = String.raw`\.(?:push|unshift|set|add|on|once|(?:add|prepend)\w*Listener)\(|\[[^\]]*\]\s*(?:\?\?|\|\|)?=(?!=)|\s*\+=`;

/** The lines that match, those of the `own` files first. */
function linesMatching(files: FileProfile[], own: string[], pattern: string): (Place & { hits: number })[] {
  const matches = new RegExp(pattern);
  const found = files
    .filter(({ source }) => matches.test(source))
    .flatMap(({ path, source, lines }) => {
      const hits = new Map(lines.map((line) => [line.line, line.hits]));
      return sourceLines(source).flatMap((text, index) =>
        matches.test(text.slice(0, 1000)) ? { path, line: index + 1, hits: hits.get(index + 1) ?? 0 } : [],
      );
    });
  return found.sort((a, b) => Number(own.includes(b.path)) - Number(own.includes(a.path)));
}

export function placeKeepers(found: FoundKeeper[], units: Unit[], files: FileProfile[]): Keeper[] {
  return found.map(({ names, base, ...figures }) => {
    const own = units.find((unit) => unit.base === base)?.sources.map(({ path }) => path) ?? [];
    const [first, last] = [names[0], names.at(-1)!].map(
      (name) => String.raw`(?<![\w$#])${name.replaceAll('$', '\\$&')}(?![\w$])`,
    );
    const variable = String.raw`\b(?:const|let|var)\s[^=;]*${first}`;
    const parameter = String.raw`${first}\s*[,)=:]`;
    const field = String.raw`${last}[?!]?\s*(?::|(?:\?\?|\|\|)?=(?![=>]))`;
    const declarations = [...(names.length > 1 ? [field] : []), variable, parameter].flatMap((each) =>
      linesMatching(files, own, each),
    );
    const { path, line } = declarations[0] ?? { path: own[0] ?? files[0].path, line: 1 };
    const grows = String.raw`(?<!\b(?:const|let|var) )${last}[?!]?(?:\s*(?:\?\?|\|\|)=[^;]*?\))?(?:${ADDS}|\s*=(?![=>]).*${last})`;
    const [adder] = linesMatching(files, own, grows)
      .filter(({ hits }) => hits > 0)
      .sort(
        (a, b) =>
          Number(b.path === path && b.hits > 1) - Number(a.path === path && a.hits > 1) || b.hits - a.hits,
      );
    return {
      name: names.join('.'),
      ...figures,
      path,
      line,
      ...(adder && { addedAt: { path: adder.path, line: adder.line } }),
    };
  });
}
