// The HTML report, in a real browser.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { options, withPage } from '../support/browser.mjs';
import { MARKUP, fileOf, largeProfile, markupProfile, profileOf } from '../support/profiles.mjs';
import { replay } from '../support/replay.mjs';
import { project } from '../support/project.mjs';

const open = (page, name) => page.getByRole('button', { name, exact: true }).click();

let real;
const realProfile = () =>
  (real ??= project({
    'a.js': `const { slow } = require('./b.js');\nslow();\nfor (let i = 0; i < 500; i++) String(i);\n(async () => {\n  await new Promise((done) => setTimeout(done, 150));\n})();`,
    'b.js': `exports.slow = function slow() {\n  require('block').block(300);\n};`,
  }).profile(['a.js']));

test('it opens on the hottest line, and callers, frames, files and tables all lead to lines', options, () =>
  withPage(realProfile(), async (page, selected) => {
    assert.match(await selected(), /block\(300\)/);
    assert.equal(await page.locator('.line.selected .string').textContent(), `'block'`);
    await page.locator('.callers a').click();
    assert.deepEqual([await selected(), new URL(page.url()).hash], ['slow();', '#a.js:2']);
    assert.match(await page.locator('.callees').textContent(), /slow b\.js:2/);

    await open(page, 'Flame graph');
    await page.locator('.frame', { hasText: 'b.js:2' }).click();
    assert.match(await selected(), /block\(300\)/);
    assert.equal(await page.locator('.frame.above').count(), 2);
    await page.locator('#files a', { hasText: 'a.js' }).click();
    assert.equal(await page.locator('#path').textContent(), 'a.js');

    await open(page, 'Lines');
    const first = () => page.locator('tbody tr a').first().textContent();
    await page.locator('th button', { hasText: 'hits' }).click();
    assert.equal(await first(), 'a.js:3');
    await page.locator('#metrics button', { hasText: 'wait' }).click();
    assert.equal(await first(), 'a.js:5');
    await page.locator('#tabs button', { hasText: 'Functions' }).click();
    assert.match(await page.locator('tbody').textContent(), /slow/);
  }),
);

test('it follows a link to a line, works by keyboard, and has both themes', options, () =>
  withPage(
    realProfile(),
    async (page, selected) => {
      assert.equal(await selected(), 'slow();');
      await page.locator('#source').press('ArrowDown');
      assert.match(await selected(), /^for/);
      const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
      const dark = await background();
      await page.locator('#theme').press('Enter');
      assert.deepEqual([dark, await background()], ['rgb(18, 19, 22)', 'rgb(244, 242, 238)']);
    },
    { hash: '#a.js:2', colorScheme: 'dark' },
  ),
);

test('the user’s text stays text', options, () =>
  withPage(markupProfile(), async (page, selected) => {
    assert.equal(await selected(), MARKUP.replace('\x1b', '␛'));
    for (const name of ['Functions', 'Sections']) {
      await page.locator('#tabs button', { hasText: name }).click();
    }
    assert.deepEqual([await page.locator('img').count(), await page.locator('script').count()], [0, 2]);
  }),
);

test('of a 100,000-line file, only the lines in sight exist', options, () =>
  withPage(largeProfile(100_000), async (page, selected) => {
    assert.match(await selected(), /value99901 /);
    await page.evaluate(`document.getElementById('source').scrollTop = 25000 * 20`);
    await page.locator('.line', { hasText: 'value25003 ' }).waitFor();
    assert.ok((await page.locator('.line').count()) < 200);
  }),
);

test('at 390 px it opens with the answer, shows place and code, and no line calls itself', options, () => {
  const profile = profileOf([
    fileOf('job.js', 'rows.sort((a, b) => a - b);', { 1: { selfMs: 300, hits: 900 } }),
  ]);
  profile.tree.push({ ...profile.tree[0], parent: 0 });
  const check = async (page) => {
    for (const selector of ['#answer a', '#answer code', 'tbody a', 'td.code', '.line.selected code']) {
      if (selector === 'tbody a') await open(page, 'Lines');
      const { x } = await page.locator(selector).first().boundingBox();
      assert.ok(x < 290, `${selector} starts at ${x}`);
    }
    assert.match(await page.locator('#answer li').first().textContent(), /100%.*job\.js:1/);
    assert.equal(await page.locator('.callers, .callees').count(), 0);
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 390);
  };
  return withPage(profile, check, { viewport: { width: 390, height: 800 } });
});

test('a --memory page opens on bytes, and leads to the line', options, () => {
  const lines = {
    1: { hits: 1, selfMs: 90, allocatedBytes: 1e6 },
    2: { hits: 100, selfMs: 1, allocatedBytes: 8e6 },
  };
  const profile = profileOf([fileOf('job.js', 'slow();\ngreedy();', lines)]);
  return withPage({ ...profile, run: { ...profile.run, memory: true } }, async (page, selected) => {
    assert.match(await page.locator('#answer li').first().textContent(), /8\.0 MB.*job\.js:2.*80 kB/);
    assert.equal(await selected(), 'greedy();');
    assert.match(await page.locator('body').textContent(), /bends times/);
  });
});

function largeProject() {
  const source = 'function tally(rows) {\n  return rows.map(parse).join();\n  next();\n}';
  const calls = ['map', 'join'].map((name, at) => ({
    name,
    column: 14 + 11 * at,
    endColumn: 24 + 7 * at,
    selfMs: 50,
  }));
  const files = ['billing', 'search'].flatMap((name) =>
    ['orders', 'users'].map((kind) =>
      fileOf(`packages/${name}/src/services/${kind}/index.ts`, source, { 2: { selfMs: 100, calls }, 3: {} }),
    ),
  );
  files[3].functions = [{ name: 'tallyUsers', line: 1, column: 0, calls: 1, selfMs: 100, totalMs: 100 }];
  const stretch = (place) => ({ selfMs: 100, lines: [[place, 100]], idle: 0, heapBytes: 1e7 * (place + 1) });
  const places = files.map(({ path }) => ({ path, line: 2 }));
  return profileOf(files, {
    timeline: { stretchMs: 100, places, stretches: [0, 1, 2, 3].map(stretch), blocks: [] },
  });
}

test('a large project gets paths that tell its files apart, search, and a link to the editor', options, () =>
  withPage(largeProject(), async (page) => {
    assert.deepEqual(await page.locator('#files .name').allTextContents(), [
      'billing/src/services/orders/index.ts',
      'billing/src/services/users/index.ts',
      'search/src/services/orders/index.ts',
      'search/src/services/users/index.ts',
    ]);
    const titles = async (query) => {
      await page.fill('#search', query);
      return page.locator('#results h2').allTextContents();
    };
    assert.deepEqual(await titles('billing'), ['Files: 2']);
    assert.deepEqual(await titles('no such <b>'), ['Nothing matches.']);
    assert.deepEqual(await titles('TALLY'), ['Functions: 1', 'Source: 4']);
    await page.keyboard.press('Enter');
    const path = 'packages/search/src/services/users/index.ts';
    const link = () => page.locator('.editor a').getAttribute('href');
    assert.equal(await link(), `${new URL(path, page.url()).href.replace('file://', 'vscode://file')}:1`);
    await page.click('.editor summary');
    await page.fill('.editor input', 'C:\\my code');
    assert.equal(await link(), `vscode://file/C:/my%20code/${path}:1`);
  }),
);

test('selecting a stretch of the timeline shows its hottest lines', options, () =>
  withPage(largeProject(), async (page) => {
    await open(page, 'Timeline');
    assert.equal(await page.locator('#then a').count(), 4);
    const { width } = await page.locator('#chart').boundingBox();
    await page.click('#chart', { position: { x: 0.6 * width, y: 50 } });
    assert.deepEqual(await page.locator('#then a').allTextContents(), [
      'search/src/services/orders/index.ts:2',
    ]);
    await page.keyboard.press('Shift+ArrowRight');
    assert.equal(await page.textContent('#stretch'), '200ms to 400ms · idle 0% · heap 40 MB');
  }),
);

test('a share’s badge stays within its own line, and the tables fit 400 pixels', options, () =>
  withPage(
    largeProject(),
    async (page) => {
      const [mark, next] = await Promise.all(
        ['.call span', '#lines .line:nth-child(3)'].map((each) => page.locator(each).first().boundingBox()),
      );
      assert.ok(mark.y + mark.height + 11 <= next.y + 2, 'the badge is 11 pixels high');
      await open(page, 'Lines');
      for (const selector of ['#panel', 'html']) {
        assert.equal(
          await page.locator(selector).evaluate((node) => node.scrollWidth - node.clientWidth),
          0,
          selector,
        );
      }
    },
    { viewport: { width: 400, height: 800 } },
  ),
);

test('a function’s first line has its time and its callers', options, async () => {
  const profile = await replay(`function slow() {
    spend(300);
  }
  slow();
  slow();`);
  const check = async (page) => {
    assert.equal(await page.textContent('#details .function'), 'slowcalls2self600mstotal600ms');
    assert.deepEqual(await page.locator('.callers li').allTextContents(), [
      '(top level) a.js:4300ms',
      '(top level) a.js:5300ms',
    ]);
  };
  await withPage(profile, check, { hash: '#a.js:1' });
});

test('the timeline has the ranking’s shares, ticks on its axis, and marks for blocks', options, async () => {
  const profile = await replay(`setTimeout(() => {
    spend(200);
  }, 600);
  setTimeout(() => {}, 1000);`);
  // Half of the line's time is a package's, which the ranking gives an entry of its own.
  profile.packages = [{ name: 'pack', selfMs: 100, callers: [{ path: 'a.js', line: 2, selfMs: 100 }] }];
  await withPage(profile, async (page) => {
    await open(page, 'Timeline');
    const ranked = page.locator('.entry', { hasText: 'spend(200)', hasNotText: 'pack' }).first();
    assert.equal(await ranked.locator('.figure').textContent(), '10% 100ms');
    assert.match(await page.textContent('#then li'), /^20% 200ms50% of it in packagesa\.js:2/);
    for (const id of ['#facts', '#stretch']) assert.match(await page.textContent(id), /idle 80%/);
    assert.deepEqual(await page.locator('#axis span').allTextContents(), [
      '0',
      '200ms',
      '400ms',
      '600ms',
      '800ms',
    ]);
    const [chart, mark] = await Promise.all(
      ['#chart', '#blocks a'].map((each) => page.locator(each).boundingBox()),
    );
    assert.deepEqual(
      [mark.x - chart.x, mark.width].map((px) => Math.round((100 * px) / chart.width)),
      [60, 20],
    );
  });
});

test('no file has more time than the run, however its awaits nest and overlap', options, async () => {
  const profile = await replay(`const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
  async function inner() {
    await sleep(500);
  }
  async function outer() {
    await inner();
  }
  async function beside() {
    await sleep(500);
  }
  outer(), outer(), beside();`);
  await withPage(profile, async (page) => {
    await open(page, 'wait');
    assert.equal(await page.textContent('#files .aside'), '500ms');
  });
});

test('tables sort by line and by time, and rounding keeps times in order', options, async () => {
  const times = [14.9, 15.4, 17, 19, 155, 159, 161];
  const file = fileOf(
    'a.js',
    'work();\n'.repeat(120),
    Object.fromEntries(times.map((selfMs, at) => [2 ** at, { selfMs }])),
  );
  file.functions = [100, 9, 20].map((line, at) => ({
    name: 'f',
    line,
    column: 0,
    calls: 1,
    selfMs: 0,
    totalMs: 0,
    retainedBytes: 1e6 * (3 - at),
  }));
  const profile = profileOf([file]);
  profile.run.ticks = Math.round(profile.run.wallMs / 1.6);
  const column = (page, at) => page.locator(`tbody td:nth-child(${at})`).allTextContents();
  await withPage(profile, async (page) => {
    await open(page, 'Lines');
    const shown = (await column(page, 2)).map(parseFloat);
    assert.deepEqual(shown, [161, 160, 160, 20, 20, 20, 10]);
  });
  await withPage({ ...profile, run: { ...profile.run, memory: true } }, async (page) => {
    await open(page, 'Held');
    await open(page, 'line');
    assert.deepEqual(await column(page, 4), ['a.js:9', 'a.js:20', 'a.js:100']);
  });
});

test('it opens from a folder named 100%', options, () =>
  withPage(
    largeProject(),
    async (page, selected) => {
      assert.match(await selected(), /rows\.map/);
      assert.match(await page.getAttribute('.editor a', 'href'), /\/100%25\/packages\//);
    },
    { folder: '100%' },
  ),
);
