// Checks the arguments of the library's functions at run time, since callers in plain JavaScript have no type checks.

import { FORMAT } from '../../profile/format.js';
import { METRICS } from '../../report/view/view.js';

type Rule = [expected: string, test: (value: unknown) => boolean];

const strings: Rule = [
  'an array of strings',
  (value) => Array.isArray(value) && value.every((item) => typeof item === 'string'),
];
const amount: Rule = ['a number, 0 or more', (value) => typeof value === 'number' && value >= 0];
const flag: Rule = ['true or false', (value) => typeof value === 'boolean'];
const oneOf = (...names: string[]): Rule => [
  `one of ${names.join(', ')}`,
  (value) => names.includes(value as string),
];

const RULES: Record<string, Rule | undefined> = {
  profile: ['a linetick profile', (value) => (value as { format?: string } | null)?.format === FORMAT],
  script: ['a path', (value) => typeof value === 'string'],
  tsconfig: ['a path', (value) => typeof value === 'string'],
  args: strings,
  include: strings,
  exclude: strings,
  clock: oneOf('tick', 'exact', 'sample'),
  memory: flag,
  calibrate: flag,
  timeoutMs: amount,
  from: [`a number of milliseconds, or 'listening'`, (value) => value === 'listening' || amount[1](value)],
  top: amount,
  sort: oneOf(...Object.keys(METRICS)),
  lines: ['a string such as "10-20,35"', (value) => typeof value === 'string'],
  warnAtMs: amount,
  errorAtMs: amount,
  columns: amount,
  links: oneOf('file', 'vscode'),
};

export function checkArguments(required: object, options: object): void {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of [...Object.entries(required), ...given]) {
    const rule = RULES[name];
    if (rule && !rule[1](value)) throw new TypeError(`${name} must be ${rule[0]}`);
  }
}
