// Why a hot line is hot, when its code and its figures together show it.

import { sum } from '../profile/statistics.js';
import { ownWaitMs } from '../profile/waiting.js';
import { tokenize } from './highlight.js';
import { count, duration } from './numbers.js';
import { lineText, type Row, type View } from './view.js';

interface Evidence {
  row: Row;
  /** The line without its strings and comments. */
  code: string;
  /** How often the line's own statement ran, and how often a callback that starts on it did. */
  runs: number;
  callbacks: number;
}

/** A line must cost this much, in time and as a share of the run, and run this often, to get a hint. */
const LEAST_MS = 10;
const LEAST_SHARE = 0.05;
const MANY = 20;
/** Copying or scanning a handful of items takes less than this. */
const NOT_SMALL_MS = 0.001;

function copiedArray({ row, code, runs }: Evidence): string | undefined {
  const name = /([\w$.]+)\s*=\s*(?:\[.*\.\.\.\1(?![\w$.[(])|\1\.(?:concat|slice)\()/.exec(code)?.[1];
  if (!name || runs < MANY || row.selfMs / runs < NOT_SMALL_MS) return undefined;
  return `All of ${name} is copied on each of ${count(runs)} passes; changing it in place would not copy.`;
}

function searchInLoop({ row, code, runs, callbacks }: Evidence): string | undefined {
  if (runs < MANY) return undefined;
  const withCallback = /\.(filter|find|findIndex|findLast|findLastIndex|some|every)\(/.exec(code)?.[1];
  if (withCallback && callbacks >= runs * 50) {
    return `${count(runs)} calls to ${withCallback} ran the callback ${count(callbacks)} times; a Map, or a list kept up to date, would avoid the scan.`;
  }
  const plain = /\.(includes|indexOf|lastIndexOf)\(/.exec(code)?.[1];
  if (!plain || row.selfMs / row.hits < NOT_SMALL_MS) return undefined;
  return `${count(row.hits)} calls to ${plain} took ${duration(row.selfMs / row.hits, 2)} each, as a long scan does; a Set or a Map would avoid it.`;
}

function synchronousIo({ code, runs }: Evidence): string | undefined {
  const name =
    /\b((?:read|write|append|copy|open|l?stat|exists|access|mkdir|rm|unlink|rename|realpath|exec|spawn)\w*Sync)\(/.exec(
      code,
    )?.[1];
  if (!name || runs < MANY / 4) return undefined;
  return `${count(runs)} calls to ${name} each blocked the thread; do it once, or let asynchronous calls overlap.`;
}

function serialAwaits({ waits, waitMs }: Row, code: string): string | undefined {
  if (!waits || waits.peak > 1 || waits.count < MANY / 4 || /\bfor\s+await\b/.test(code)) return undefined;
  const each = duration(waitMs / waits.count, 2);
  return `${count(waits.count)} awaits of ${each} each never overlapped; if they are independent, start them together.`;
}

export function hintFor(view: View, row: Row): string | undefined {
  const least = Math.max(LEAST_MS, view.wholeMs * LEAST_SHARE);
  if (Math.max(row.totalMs, ownWaitMs(row)) < least) return undefined;
  const tokens = tokenize(lineText(row).slice(0, 500)).flat();
  const code = tokens
    .map(({ kind, text }) => (kind === 'string' || kind === 'comment' ? ' ' : text))
    .join('');
  if (row.totalMs < ownWaitMs(row)) return serialAwaits(row, code);

  const sites = row.file.profile.sites.filter(([line]) => line === row.line);
  const callbackSites = sites.filter(([, , kind]) => kind === 'function');
  const lastCallback = callbackSites.at(-1)?.[1] ?? Infinity;
  const outer = sites.filter(([, column, kind]) => kind !== 'function' && column < lastCallback);
  const runs = outer.reduce((most, [, , , hits]) => Math.max(most, hits), 0);
  const evidence = { row, code, runs, callbacks: sum(callbackSites.slice(-1).map(([, , , hits]) => hits)) };
  return copiedArray(evidence) ?? searchInLoop(evidence) ?? synchronousIo(evidence);
}
