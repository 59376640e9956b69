// Built-ins as they were before the script ran, for code that shares its thread. The script may mock them.

import fs from 'node:fs';

export const {
  closeSync,
  mkdirSync,
  openSync,
  readFileSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} = fs;
export const { parse: parseJson, stringify: toJson } = JSON;
