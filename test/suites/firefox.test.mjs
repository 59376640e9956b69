// The page's main jobs, in Debian's Firefox.

import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { formatProfile } from '../../dist/index.js';
import { installed } from '../support/install.mjs';
import { project } from '../support/project.mjs';
import { replay } from '../support/replay.mjs';

const executablePath = process.env.FIREFOX ?? ['/usr/bin/firefox-esr', '/usr/bin/firefox'].find(existsSync);

test(
  'in Firefox, the page opens on the hottest line, and every way leads to a line',
  { skip: !executablePath && 'no Firefox' },
  async (t) => {
    const profile = await replay(
      'function slow() {\n  spend(300);\n}\nslow();\nfor (let i = 0; i < 50; i++) spend(1);\nawait sleep(100);',
    );
    const puppeteer = createRequire(join(installed({ 'puppeteer-core': '24' }), 'index.js'))(
      'puppeteer-core',
    );
    const browser = await puppeteer.launch({
      browser: 'firefox',
      executablePath,
      defaultViewport: { width: 1280, height: 800 },
    });
    t.after(() => browser.close());
    const page = await browser.newPage();
    const errors = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(pathToFileURL(project({ 'a.html': formatProfile(profile, 'html') }).path('a.html')).href);
    const textOf = (selector) => page.$eval(selector, (node) => node.textContent.trim());
    const selected = () => textOf('.line.selected code');
    async function click(selector, text) {
      for (const each of await page.$$(selector)) {
        if ((await each.evaluate((node) => node.textContent)).includes(text)) return each.click();
      }
      assert.fail(`no ${selector} has ${text}`);
    }

    assert.equal(await selected(), 'spend(300);');
    await click('.callers a', 'a.js:4');
    assert.equal(await selected(), 'slow();');
    await page.keyboard.press('ArrowDown');
    assert.match(await selected(), /^for/);
    await page.keyboard.press('/');
    await page.keyboard.type('sleep\n');
    assert.equal(await selected(), 'await sleep(100);');

    await click('#tabs button', 'Flame graph');
    await click('.frame', 'a.js:2');
    assert.equal(await selected(), 'spend(300);');
    await page.keyboard.press('Escape');
    assert.equal(await page.$('.frame.above'), null);

    await click('#tabs button', 'Lines');
    await click('th button', 'hits');
    assert.equal(await textOf('tbody a'), 'a.js:5');
    await click('#tabs button', 'Timeline');
    await page.click('#chart');
    assert.match(await textOf('#then li'), /100%.*spend\(300\)/);
    assert.deepEqual(errors, []);
  },
);
