// Opens reports in a real browser.

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { formatProfile } from '../../dist/index.js';
import { project } from './project.mjs';

const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
  ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
);
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
export const options = {
  skip: !executablePath && 'no Chromium on PATH or in CHROMIUM, so the HTML report is not tested',
};

let browser;
after(() => browser?.close());

export async function launched() {
  return (browser ??= await chromium.launch({
    executablePath,
    args: ['--disable-background-networking', '--disable-component-update'],
  }));
}

/** Runs `check` on the page of a profile, or on a page's text, and fails if the page logs anything or asks for anything. */
export async function withPage(profile, check, { hash = '', folder = '.', ...settings } = {}) {
  await launched();
  const [name, text] = [
    `${folder}/report.html`,
    typeof profile === 'string' ? profile : formatProfile(profile, 'html'),
  ];
  // A browser that is handed a path leaves a % in it as it is.
  const url = pathToFileURL(project({ [name]: text }).path(name)).href.replaceAll('%25/', '%/');
  const page = await browser.newPage(settings);
  const troubles = [];
  for (const event of ['console', 'pageerror', 'dialog']) {
    page.on(event, (trouble) => troubles.push(`${event}: ${trouble.text?.() ?? trouble}`));
  }
  page.on('request', (request) => request.url().startsWith(url) || troubles.push(request.url()));
  await page.goto(url + hash);
  await check(page, () => page.locator('.line.selected code').textContent());
  assert.deepEqual(troubles, []);
  await page.close();
}
