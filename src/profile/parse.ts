import { isUtf8 } from 'node:buffer';
import { getDotPath, safeParse } from 'valibot';
import { UserError } from './errors.js';
import { FORMAT, VERSION } from './format.js';
import { profileSchema } from './schema.js';
import { encodingOf, lineStarts } from './source-lines.js';
import type { Profile } from './types.js';

/** Editors and PowerShell's `>` save JSON with a byte-order mark, or as UTF-16. */
function decode(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  try {
    // As a stream, so that a file which is cut off in the middle of a character is called truncated.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: !isUtf8(bytes) });
  } catch {
    throw new UserError(
      `${name} is not valid ${encoding.slice(0, 6).toUpperCase()}, so it is damaged or is not a linetick profile`,
    );
  }
}

function parseJson(text: string, name: string): unknown {
  if (text.trim() === '') throw new UserError(`${name} is empty, so it is not a profile`);
  try {
    return JSON.parse(text);
  } catch {
    const opening = `{"format":"${FORMAT}"`;
    const isOurs =
      text.includes(`"${FORMAT}"`) ||
      /"(callFrame|traceEvents|hitCount)"/.test(text) ||
      opening.startsWith(text.slice(0, 200).replace(/\s/g, ''));
    if (isOurs) throw new UserError(`${name} is a truncated or damaged profile: its JSON does not parse`);
    throw new UserError(`${name} is not a linetick profile: it is not JSON`);
  }
}

function repeats<T>(items: T[], keyOf: (item: T) => unknown): boolean {
  return new Set(items.map(keyOf)).size < items.length;
}

/** The first thing that stands twice, or refers to what the profile does not hold. */
function findDamage({ files, tree, sections }: Profile): string | undefined {
  const doubled = files.findIndex(({ lines }) => repeats(lines, ({ line }) => line));
  if (doubled >= 0) return `files.${doubled} has figures for one line twice`;
  if (repeats(sections, ({ name }) => name)) return 'a section stands twice';
  const lineCounts = files.map(({ source }) => lineStarts(source).length);
  const file = files.findIndex(({ lines, functions }, index) =>
    [...lines, ...functions].some(({ line }) => line > lineCounts[index]),
  );
  if (file >= 0) return `files.${file} has figures for a line past the end of its source`;
  const node = tree.findIndex(
    (at, index) =>
      at.parent >= index ||
      at.file >= files.length ||
      at.line > lineCounts[at.file] ||
      at.function >= files[at.file].functions.length,
  );
  return node >= 0 ? `tree.${node} points at something that is not there` : undefined;
}

/** `name` is what error messages call the input. */
export function parseBytes(bytes: Uint8Array, name: string): unknown {
  return parseJson(decode(bytes, name), name);
}

export function checkedProfile(parsed: unknown, name: string): Profile {
  const json = parsed as { format?: unknown; version?: unknown } | null;
  if (json?.format !== FORMAT) {
    throw new UserError(`${name} is not a linetick profile: it is JSON of another kind`);
  }
  if (typeof json.version === 'number' && json.version > VERSION) {
    throw new UserError(
      `${name} is from a newer linetick (format version ${json.version}, not ${VERSION}); upgrade to read it`,
    );
  }
  const result = safeParse(profileSchema, json, { abortEarly: true });
  const damage = result.success
    ? findDamage(result.output)
    : `${getDotPath(result.issues[0])} is missing or invalid`;
  if (damage) throw new UserError(`${name} is a damaged profile: ${damage}`);
  return result.output as Profile;
}
