// Readers for the values of options.

import { InvalidArgumentError } from 'commander';
import { resolve } from 'node:path';
import type { Budget, Output } from '../report/output/request.js';
import type { From, Place } from '../profile/types.js';
import { FILE_SUFFIXES, formatOfFile } from '../report/formats.js';
import { parseLineRanges } from '../report/view/line-ranges.js';

const UNIT_MS: Record<string, number> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  '': 1,
  s: 1e3,
  m: 60e3,
  h: 3600e3,
};

export function time(text: string): number {
  const [, amount, unit] = /^(\d+\.?\d*|\.\d+) *(ns|us|µs|ms|s|m|h|)$/.exec(text.trim()) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Expected a time such as 250ms, 1.5s or 2m.');
  return Number(amount) * UNIT_MS[unit];
}

export function from(text: string): From {
  try {
    return text === 'listening' ? text : time(text);
  } catch {
    throw new InvalidArgumentError('Expected a time such as 5s, or the word listening.');
  }
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) < least) {
      throw new InvalidArgumentError(`Expected a whole number, ${least} or more.`);
    }
    return Number(text);
  };
}

export function percent(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)%?$/.test(text)) {
    throw new InvalidArgumentError('Expected a percentage, such as 10.');
  }
  return parseFloat(text);
}

export function place(text: string): Place {
  const [, path, line] = /^(?:\.[\\/])?(.+):(\d+)$/.exec(text) ?? [];
  if (!path) throw new InvalidArgumentError('Expected file:line.');
  return { path: path.replaceAll('\\', '/'), line: Number(line) };
}

export function sizes(text: string): number[] {
  const all = [...new Set(text.split(',').map((size) => wholeNumber(1)(size.trim())))].sort((a, b) => a - b);
  if (all.length < 2) {
    throw new InvalidArgumentError('Expected two or more different sizes, such as 1000,2000,4000.');
  }
  return all;
}

export function output(name: string): Output {
  const format = formatOfFile(name);
  if (!format) {
    throw new InvalidArgumentError(
      `The name picks the format, so it must end in one of ${FILE_SUFFIXES.join(' ')}`,
    );
  }
  return { name, path: resolve(name), format };
}

export function budget(text: string): Budget {
  if (!text.includes('=')) return { ms: time(text) };
  const [, file, line, limit] = /^(.+):(\d+)=(.*)$/.exec(text) ?? [];
  if (!file) throw new InvalidArgumentError('Expected a time, or file:line=time.');
  return { at: { file, line: Number(line) }, ms: time(limit) };
}

export function lines(text: string, earlier?: string): string {
  try {
    parseLineRanges(text);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
  return earlier === undefined ? text : `${earlier},${text}`;
}

export function glob(text: string): string {
  if (text.trim() === '') {
    throw new InvalidArgumentError('Expected a glob, a folder or the name of a package.');
  }
  return text;
}

export function repeatable<T>(read: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, read(text)];
}
