// What rewritten code and the rest of linetick agree on. Importing this file loads no Babel.

import type { FunctionProfile, SiteKind } from '../profile/types.js';

/**
 * The two names that probes use. They are global lexical constants: in scope before any module's first
 * line, absent from `globalThis`, and folded into machine code by V8.
 */
export const BUFFER = 'lt$$';
export const SUPPORT = 'lt$$r';

/**
 * The first cells of the buffer. run/runtime/layout.ts has the rest. The build writes an enum's numbers into the code that uses
 * them, whereas a constant becomes a variable that V8 must load and check on every use.
 */
export const enum Cell {
  /** The site that the thread is at. */
  Running,
  /** The stack's first free slot. */
  Top,
  /** For stores that nobody reads, such as those of a suspended frame. */
  Spare,
  /** Never written to. */
  Zero,
}

/**
 * While a probe works, it leaves a mark in Cell.Running, and the ticker books that time as ours. Counting a hit of site 8 is
 * marked -8. A sign keeps the bytecode as short as it can be.
 */
export const enum Mark {
  /** Less a site of the function whose frame is being pushed or popped. The stack is not to be trusted meanwhile. */
  InFrame = -(1 << 22),
}

/** How surely some code runs beside the main work. */
export const enum Pace {
  None,
  /** A loop that sleeps, or a function that sets a timer for itself. It may still be the main work. */
  Loop,
  Interval,
}

/** Stands for a site where there is none, as in code that a source map does not cover. */
export const NO_SITE = -1;

/** Where a call stands on its line, and the last identifier of its callee. */
export interface CallPlace {
  name: string;
  column: number;
  endColumn: number;
}

/** A function, a class or the top level, in the code that runs. Places are a line and a column. */
export interface Outline {
  start: [number, number];
  bodyStart: [number, number];
  lastLine: number;
  /** The lines on which its own code can take time. */
  working: number[];
  /** Those of them that are in a loop or make a call. The others run once for each call, and take next to no time. */
  heavy: number[];
  /** Whether it calls anything but `Math`. */
  hasCalls: boolean;
}

/** A file's sites, as one array for each field. A site's number in its file is its index here. It is plain data, which is cached and posted. */
export class SiteTable {
  /** Which of a source map's sources the site came from; 0 without a map. */
  source: number[] = [];
  line: number[] = [];
  column: number[] = [];
  kind: SiteKind[] = [];
  /** The entry site of the enclosing function, or NO_SITE. */
  owner: number[] = [];
  /**
   * The site whose counter gives this one's hits. If that is a later site, the two always begin together. If it is an
   * earlier one, it starts a run of statements that follow one another, and this one's hits are that count less the
   * times that the run was cut short before it.
   */
  counter: number[] = [];
  /** Its line in the code that runs, which is what V8 knows. */
  runLine: number[] = [];
  /** The stretches of sites that run to a clock. */
  paced: [first: number, last: number, pace: Pace][] = [];
  /** The site of each `await`. If it awaits a call in a loop, it has that loop's first site, and otherwise NO_SITE. */
  awaits: [site: number, loop: number][] = [];
  /** Each loop's first site, and the last one inside it. */
  loops: [first: number, last: number][] = [];
  /** The site of each `yield`. */
  yields: number[] = [];
  /** The sites that call `setTimeout`, outside `new Promise`. */
  timers: number[] = [];
  /** The sites that run outside their frame's `try`, so that a throw there leaves the frame on the stack. */
  unguarded: number[] = [];
  /** The sites that may only pass their function's call on. */
  passing: number[] = [];
  /** The modules that it asks for by a fixed name. */
  imports: [specifier: string, source: number, line: number][] = [];
  /** The calls of lines that hold several, each with its site. They are numbered on from the last site. */
  lineCalls: (CallPlace & { site: number })[] = [];
  /** Only on the sample clock: each site's column in the code that runs, and that code's outline. */
  runColumn: number[] = [];
  outline: Outline[] = [];
  /** The last identifier of each callee. */
  callees: [site: number, name: string][] = [];
  /** Function names, by entry site. */
  names: Record<number, string> = {};
  titles: Record<number, Pick<FunctionProfile, 'title' | 'role'>> = {};
}

// Probes are fenced with whitespace that real code does not use, so the original text and columns can be
// recovered from any slice of rewritten code, with no table.
export const MARK = '\v\v';
const OPEN = `${MARK}\f`;
const CLOSE = '\f';
const PROBE = /\v\v\f[^\f]*\f?/g;
const SITE_NUMBER = /\v\v(\d+)/g;

export function fence(probe: string): string {
  return OPEN + probe + CLOSE;
}

export function siteLiteral(site: number): string {
  return site === NO_SITE ? '0' : `${MARK}${site}`;
}

/** Renumbers a file's sites to start at `base`, its place in a thread's buffer. */
export function relocate(code: string, base: number): string {
  return code.replace(SITE_NUMBER, (_, site: string) => String(base + Number(site)));
}

export function hasProbes(code: string): boolean {
  return code.includes(OPEN);
}

export function stripProbes(code: string): string {
  return code.replace(PROBE, '');
}
