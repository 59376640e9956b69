import type * as GetTsconfig from 'get-tsconfig';
import { UserError, causeOf } from '../profile/errors.js';
import { isInPackage } from '../system/paths.js';
import { START_FOLDER, dirname } from '../system/pristine.js';
import { privately } from '../system/privacy.js';

export interface Tsconfig {
  compilerOptions?: object;
  /** Where `paths` and `baseUrl` say that an import may be. */
  aliases(specifier: string): string[];
}

const NONE: Tsconfig = { aliases: () => [] };
const byFolder = new Map<string, Tsconfig>();
const lookups = new Map<string, unknown>();

function find(folder: string): Tsconfig {
  const { getTsconfig, createPathsMatcher } = privately(() => require('get-tsconfig') as typeof GetTsconfig);
  try {
    const found = getTsconfig(folder, 'tsconfig.json', lookups);
    if (!found) return NONE;
    return {
      compilerOptions: found.config.compilerOptions,
      aliases: createPathsMatcher(found) ?? NONE.aliases,
    };
  } catch (error) {
    throw new UserError(`cannot read tsconfig.json: ${causeOf(error)}`);
  }
}

function inFolder(folder: string): Tsconfig {
  if (!byFolder.has(folder)) byFolder.set(folder, find(folder));
  return byFolder.get(folder)!;
}

/** The nearest tsconfig.json above a file, backed by the working directory's, which is the one that tsx reads. */
export function tsconfigFor(path: string): Tsconfig {
  if (isInPackage(path)) return NONE;
  const root = inFolder(START_FOLDER);
  try {
    const nearest = inFolder(dirname(path));
    return {
      ...nearest,
      aliases: (specifier) => [...nearest.aliases(specifier), ...root.aliases(specifier)],
    };
  } catch {
    return root;
  }
}
