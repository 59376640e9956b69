// Makes a unit of a script that linetick did not load, from its source if that is here and fits, or else from its samples.

import type { Node } from '@babel/types';
import type { Profiler } from 'node:inspector';
import { dirname, resolve } from 'node:path';
import { Locator } from '../analysis/locator.js';
import { NO_SITE } from '../instrument/contract.js';
import { Sites } from '../instrument/sites.js';
import { findSourceMap, sourceMapComment } from '../loader/find-source-map.js';
import { unmapped, type Job, type Rewrite } from '../loader/job.js';
import type { Selection } from '../loader/selection.js';
import { causeOf } from '../profile/errors.js';
import { ENGINE_LINE_BREAK } from '../profile/source-lines.js';
import { sum } from '../profile/statistics.js';
import type { SiteKind } from '../profile/types.js';
import { rewriteJavaScript } from '../rewriter/rewrite.js';
import type { Unit } from '../runtime/mail.js';
import { isUnder } from './addresses.js';

/** A source fits if this share of the samples in its functions is in ones that it has at the same place. */
const FITTING = 0.9;
/** What a source map may lead to. */
const SOURCE = /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro|coffee)$/;

type Nodes = Profiler.ProfileNode[];

function fits(unit: Unit, text: string, nodes: Nodes): boolean {
  const locator = new Locator(unit);
  const { runLine, names } = unit.sites;
  const lines = text.split(ENGINE_LINE_BREAK);
  const weights = { all: 0, fitting: 0 };
  for (const { callFrame, positionTicks = [] } of nodes) {
    const { functionName, lineNumber, columnNumber } = callFrame;
    const fn = locator.functionOf(callFrame);
    // Besides functions, V8 has frames for a class's fields, and a bundle has functions with no sites.
    const isThere =
      fn === NO_SITE ||
      (fn !== undefined &&
        lineNumber + 1 - runLine[fn] <= 2 &&
        /[(\w$]/.test(lines[lineNumber]?.[columnNumber] ?? '')) ||
      (fn === undefined && lines[lineNumber]?.[columnNumber] === '(');
    const isRenamed =
      fn !== undefined &&
      /^[\w$]+$/.test(names[fn] ?? '') &&
      /^[\w$]+$/.test(functionName) &&
      !text.includes(functionName);
    const ticks = positionTicks.map(
      ({ line, ticks: count }) =>
        [count, /[^\s/]/.test((lines[line - 1] ?? '').replace(/^\s*\/\/.*/, ''))] as const,
    );
    if (functionName.startsWith('<')) continue;
    weights.all += 1 + sum(ticks.map(([count]) => count));
    if (isThere && !isRenamed)
      weights.fitting += 1 + sum(ticks.map(([count, isCode]) => (isCode ? count : 0)));
  }
  return weights.fitting >= FITTING * weights.all;
}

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

/** Undefined if the text cannot be what ran. */
export function unitFromSource(
  path: string,
  text: string,
  nodes: Nodes,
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
  const unit = sites && { base: 0, path, sites, sources, packages };
  return unit && fits(unit, text, nodes) ? { unit, notes: notes ?? rest.notes } : undefined;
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
    for (const { line } of positionTicks.filter((each) => !known.has(`${owner}:${each.line}`))) {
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
