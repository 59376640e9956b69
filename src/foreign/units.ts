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

/** A source fits if it has this share of the sampled functions in their places, and code on this share of the sampled lines. */
const FITTING = { functions: 0.9, ticks: 0.7 };
/** V8 puts a few samples on the lines of another file, whose code it has inlined. */
const STRAY_TICKS = 5;
/** What a source map may lead to. */
const SOURCE = /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro|coffee)$/;

type Nodes = Profiler.ProfileNode[];

function fits(unit: Unit, text: string, nodes: Nodes): boolean {
  const locator = new Locator(unit);
  const lines = text.split(ENGINE_LINE_BREAK);
  const isThere = (frame: Profiler.ProfileNode['callFrame']): boolean => {
    const { functionName, lineNumber, columnNumber } = frame;
    const fn = locator.functionOf(frame);
    const rest = lines[lineNumber]?.slice(columnNumber, columnNumber + 200) ?? '';
    // V8 gives the place of a function's parameters. A class may have a frame too, for its fields or as its constructor.
    const isStart = /^(\(|async\b|class\b|[\w$]+\s*=>)/.test(rest);
    return (
      fn === NO_SITE ||
      functionName.startsWith('<') ||
      (isStart && (!/^\w+$/.test(functionName) || text.includes(functionName)))
    );
  };
  const functions = [
    ...new Map(
      nodes.map(({ callFrame }) => [`${callFrame.lineNumber}:${callFrame.columnNumber}`, callFrame]),
    ).values(),
  ];
  const ticks = nodes.flatMap(({ positionTicks = [] }) => positionTicks);
  const [allTicks, onCode] = [
    ticks,
    ticks.filter(({ line }) => /^\s*(?!\/[/*]|\* )\S/.test(lines[line - 1] ?? '')),
  ].map((some) => sum(some.map((each) => each.ticks)));
  return (
    functions.filter(isThere).length >= FITTING.functions * functions.length &&
    onCode + STRAY_TICKS >= FITTING.ticks * allTicks
  );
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
