// One file that needs no network. The page is built in the browser, by page/main.ts, from the profile inside it.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { OWN_CODE } from '../../system/paths.js';
import type { View } from '../view/view.js';

const asset = (name: string): string => readFileSync(join(OWN_CODE, 'report/page', name), 'utf8');
const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

export function html(view: View): string {
  const { profile } = view;
  // The folder would give away the user's name.
  const options = { ...view.options, cwd: undefined, links: undefined };
  // Sites are the bulk of a large profile, and they are only read for loops and for lines that took time.
  const files = view.files.map((file) => ({
    ...file.profile,
    sites: file.profile.sites.filter(
      ([line, , kind]) => kind === 'pass' || view.share(file.rowAt(line)?.totalMs ?? 0) > 0.01,
    ),
  }));
  const script = asset('main.js');
  const style = asset('style.css');
  const parts: Record<string, string> = {
    policy: `default-src 'none'; img-src data:; script-src ${hashOf(script)}; style-src ${hashOf(style)}`,
    style: `<style>${style}</style>`,
    script: `<script>${script}</script>`,
    data: JSON.stringify({ profile: { ...profile, files }, options, hints: view.hints }).replaceAll(
      '<',
      '\\u003c',
    ),
  };
  return asset('index.html').replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name]);
}
