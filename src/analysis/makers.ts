// Finds who can have made the generated code that ran. V8's samples do not say, and wrapping `Function` or `eval` would
// change the script. So we look for those calls in the source of every file that was loaded.

import { sourceLines } from '../profile/source-lines.js';
import type { Measurements } from '../profile/types.js';
import { packageOf } from '../system/paths.js';

/** A call whose only argument is a fixed string makes nothing that takes time: it is how packages find `globalThis`. */
const GENERATES =
  /(?<![\w$.]|function )(?:Function|eval)(?:\.apply|\.call)?\((?!\s*(['"])[^'"]*\1\s*\)|\))|= Function;/;
const COMMENTS = /^\s*(?:\/\/|\/?\*).*/gm;
const MOST_MAKERS = 3;
const WORTH_LOOKING_MS = 10;

export function generatesCode(source: string): boolean {
  return GENERATES.test(source) && GENERATES.test(source.replace(COMMENTS, ''));
}

/** `packages` are those that generate code. */
export function withMakers(profile: Measurements, packages: string[]): Measurements {
  const entry = profile.packages?.find(({ generated }) => generated);
  if (!entry || entry.selfMs < WORTH_LOOKING_MS) return profile;
  const hasHits = profile.files.some(({ lines }) => lines.some(({ hits }) => hits > 0));
  const places = profile.files.flatMap(({ path, source, lines }) => {
    const texts = packageOf(`/${path}`) ? [] : sourceLines(source);
    return lines.flatMap(({ line, hits }) =>
      (hits > 0 || !hasHits) && GENERATES.test(texts[line - 1] ?? '') ? `${path}:${line}` : [],
    );
  });
  const makers = [...new Set([...places, ...packages])];
  const generated = { ...entry.generated!, by: makers.length <= MOST_MAKERS ? makers : [] };
  return {
    ...profile,
    packages: profile.packages!.map((each) => (each === entry ? { ...each, generated } : each)),
  };
}
