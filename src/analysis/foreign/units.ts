// Makes a unit of a script that linetick did not load, from its source if that is here and fits, or else from its samples.

import type { Node } from '@babel/types';
import type { Profiler } from 'node:inspector';
import { dirname, resolve } from 'node:path';
import { NO_SITE } from '../../instrument/contract.js';
import { Sites } from '../../instrument/sites.js';
import { findSourceMap, sourceMapComment } from '../../run/loader/find-source-map.js';
import { unmapped, type Job, type Rewrite } from '../../run/loader/job.js';
import type { Selection } from '../../run/loader/selection.js';
import { causeOf } from '../../profile/errors.js';
import type { SiteKind } from '../../profile/types.js';
import { rewriteJavaScript } from '../../run/rewriter/rewrite.js';
import type { Unit } from '../../run/runtime/messages.js';
import { isUnder } from './addresses.js';

/** What a source map may lead to. */
const SOURCE = /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro|coffee)$/;

type Nodes = Profiler.ProfileNode[];

function mapOf(path: string, text: string, selection: Selection): Job['sourceMap'] {
  const reference = sourceMapComment(text)?.reference;
  const isNear =
    reference?.startsWith('data:') ||
    (reference && isUnder(selection.cwd, resolve(dirname(path), reference)));
  const map = isNear ? findSourceMap(path, text) : undefined;
  return (
    map && {
      ...map,
      selection,
      isFresh: false,
      mayRead: (source) => isUnder(selection.cwd, source) && SOURCE.test(source),
    }
  );
}

/** Undefined if the text does not parse. */
export function unitFromSource(
  path: string,
  text: string,
  selection: Selection,
): { unit: Unit; notes: Rewrite['notes'] } | undefined {
  const job: Job = { path, source: text, hasTypes: /\.[cm]?ts$/.test(path) };
  let notes: Rewrite['notes'];
  try {
    job.sourceMap = mapOf(path, text, selection);
  } catch (error) {
    notes = unmapped(causeOf(error));
  }
  const { sites, sources = [{ path, source: text }], packages, ...rest } = rewriteJavaScript(job, 'sample');
  return sites && { unit: { base: 0, path, sites, sources, packages }, notes: notes ?? rest.notes };
}

/** It has a site for each function and each line that was sampled, and empty lines for a text. */
export function unitFromSamples(path: string, nodes: Nodes): Unit {
  const sites = new Sites('sample');
  const entries = new Map<string, number>();
  const known = new Set<string>();
  let lines = 1;
  const add = (line: number, column: number, kind: SiteKind, owner: number): number => {
    lines = Math.max(lines, line);
    return sites.add({ loc: { start: { line, column } } } as Node, { source: 0, line, column }, kind, owner);
  };
  for (const { callFrame, positionTicks = [] } of nodes) {
    const { functionName, lineNumber, columnNumber } = callFrame;
    const key = `${lineNumber}:${columnNumber}`;
    if (!entries.has(key) && (functionName || lineNumber + columnNumber > 0)) {
      entries.set(key, add(Math.max(1, lineNumber + 1), Math.max(0, columnNumber), 'function', NO_SITE));
      sites.table.names[entries.get(key)!] = functionName || '(anonymous)';
    }
    const owner = entries.get(key) ?? NO_SITE;
    const sampled = positionTicks.length === 0 && owner === NO_SITE ? [{ line: 1 }] : positionTicks;
    for (const { line } of sampled.filter((each) => !known.has(`${owner}:${each.line}`))) {
      known.add(`${owner}:${line}`);
      add(line, 0, 'statement', owner);
      // Whatever else is on its line, it must not be taken for the start of a function there.
      sites.table.runColumn[sites.count - 1] = Number.MAX_SAFE_INTEGER;
    }
  }
  return {
    base: 0,
    path,
    sites: sites.table,
    sources: [{ path, source: '\n'.repeat(lines), noSource: true }],
  };
}
