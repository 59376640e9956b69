// Finding one's way in the HTML report: what is in view, where the focus goes, and Back.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import axe from 'axe-core';
import { growthOf } from '../../dist/profile/changes/growth.js';
import { growthPage } from '../../dist/report/changes/growth-page.js';
import { options, withPage } from '../support/browser.mjs';
import { fileOf, profileOf } from '../support/profiles.mjs';

const WIDTHS = { 1280: 720, 960: 720, 390: 800 };
const viewportOf = (width) => ({ viewport: { width: Number(width), height: WIDTHS[width] } });
const open = (page, name) => page.getByRole('button', { name, exact: true }).click();

/** Line 400 of a.js calls line 700 of src/b.js, which is the hottest and has 80 columns. */
function twoFiles(run) {
  const source = (name) =>
    Array.from(
      { length: 900 },
      (_, at) => `${name}${at + 1}('text', 1); // ${'-'.repeat(at % 7 === 0 ? 200 : 0)}`,
    );
  const [a, b] = ['a', 'b'].map(source);
  b[699] = 'b700();'.padEnd(79, ' ') + ';';
  b[99] = `${' '.repeat(60)}b100();`;
  const calls = [{ name: 'b700', column: 0, endColumn: 6, selfMs: 500 }];
  const files = [
    fileOf('a.js', a.join('\n'), {
      399: { hits: 0 },
      400: { selfMs: 200, totalMs: 800, waitMs: 50, allocatedBytes: 1e6 },
    }),
    fileOf('src/b.js', b.join('\n'), {
      100: { selfMs: 100 },
      700: { selfMs: 600, hits: 123456, calls, allocatedBytes: 8e6 },
    }),
  ];
  const places = [
    { path: 'a.js', line: 400 },
    { path: 'src/b.js', line: 100 },
  ];
  const stretches = [0, 1].map((place) => ({ selfMs: 450, lines: [[place, 100]], idle: 0, heapBytes: 1e7 }));
  const timeline = { stretchMs: 450, places, stretches, blocks: [{ ...places[0], ms: 200, atMs: 100 }] };
  const profile = profileOf(files, { timeline, run, notes: ['A note.'] });
  profile.tree[2].parent = 0;
  return profile;
}

/** The name that the selected line calls, if nothing hides the start of its code. */
const inView = (page) =>
  page.evaluate(`new Promise(requestAnimationFrame).then(() => new Promise(requestAnimationFrame)).then(() => {
    const code = document.querySelector('.selected code');
    const [text, range] = [code.firstChild.firstChild, new Range()];
    range.setStart(text, text.data.search(/\\S/));
    range.setEnd(text, range.startOffset + 4);
    const { left, top, right, bottom } = range.getBoundingClientRect();
    const corners = [[left + 1, top + 1], [right - 1, bottom - 1]];
    const isSeen = corners.every(([x, y]) => code.contains(document.elementFromPoint(x, y)));
    return isSeen && scrollY === 0 ? String(range) : 'hidden';
  })`);

for (const width of Object.keys(WIDTHS)) {
  test(`at ${width} px, every kind of link puts its line in view`, options, () =>
    withPage(
      twoFiles(),
      async (page) => {
        const ranking = width < 800 ? 'Ranking' : 'Line';
        assert.equal(await inView(page), 'b700');
        for (const [tab, selector, line] of [
          [ranking, '.entry:has-text("b100") code', 'b100'],
          [ranking, '#answer a:text("b.js:700")', 'b700'],
          ['Line', '.callers a', 'a400'],
          ['Line', '.callees a', 'b700'],
          [ranking, '#files a:has-text("a.js")', 'a400'],
          ['Timeline', '#then a:text("b.js:100")', 'b100'],
          ['Timeline', '#blocks a', 'a400'],
          ['Flame graph', '.frame:has-text("b.js:700")', 'b700'],
          ['Lines', 'td a:text("b.js:100")', 'b100'],
        ]) {
          await open(page, tab);
          await page.locator(selector).first().click();
          assert.equal(await inView(page), line, selector);
        }
        await page.keyboard.press('/');
        await page.keyboard.type('a899');
        await page.keyboard.press('Enter');
        assert.equal(await inView(page), 'a899');
        await page.evaluate(`location.hash = '#b.js:555'`);
        assert.equal(await inView(page), 'b555');
        await page.goBack();
        assert.equal(await inView(page), 'a899');
        const { scrollWidth, scrollHeight } = await page.evaluate(
          '(({ scrollWidth, scrollHeight }) => ({ scrollWidth, scrollHeight }))(document.documentElement)',
        );
        assert.deepEqual([scrollWidth, scrollHeight], [Number(width), WIDTHS[width]]);
      },
      viewportOf(width),
    ),
  );
}

for (const width of [1280, 960]) {
  test(
    `at ${width} px there are 80 columns of code, and line numbers stay when it scrolls sideways`,
    options,
    () =>
      withPage(
        twoFiles({ clock: 'exact' }),
        async (page) => {
          const box = (selector) => page.locator(selector).boundingBox();
          const code = await box('.selected code');
          assert.ok(code.x + code.width <= width, `the line ends at ${code.x + code.width}`);
          const before = await box('.selected .gutter');
          await page.evaluate(`document.getElementById('source').scrollLeft = 400`);
          assert.deepEqual(
            [await box('.selected .gutter'), (await box('.selected code')).x],
            [before, code.x - 400],
          );
        },
        viewportOf(width),
      ),
  );
}

test(
  'by keyboard, ↓ leads from the search box to its results, and a link takes the focus to its line',
  options,
  () =>
    withPage(twoFiles(), async (page) => {
      const focused = () => page.evaluate('document.activeElement.textContent');
      await page.keyboard.press('/');
      await page.keyboard.type('b89');
      for (const key of ['ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
      assert.match(await focused(), /^b890.*b\.js:890$/);
      await page.keyboard.press('Enter');
      assert.match(await focused(), /^890b890/);
      for (const key of ['ArrowUp', 'p']) await page.keyboard.press(key);
      assert.match(await focused(), /^700/);
    }),
);

test('Back returns from the first link and from a frame, and a reload keeps every choice', options, () =>
  withPage(twoFiles(), async (page) => {
    await page.click('#answer a:text("b.js:100")');
    await page.goBack();
    assert.equal(await inView(page), 'b700');

    await open(page, 'Flame graph');
    for (const place of ['a.js:400', 'b.js:700']) await page.click(`.frame:has-text("${place}")`);
    await page.goBack();
    const place = async () => [await inView(page), await page.locator('.frame.above').count()];
    assert.deepEqual(await place(), ['a400', 1]);

    for (const name of ['Dark', 'total', 'Lines', 'line']) await open(page, name);
    await page.reload();
    assert.deepEqual(await place(), ['a400', 1]);
    const kept = await page.locator('[aria-pressed=true], [aria-sort=ascending], #theme').allTextContents();
    assert.deepEqual(kept, ['Light', 'total', 'Lines', 'line']);
  }),
);

test('a link to a file or a line that is not there says so', options, () =>
  withPage(
    twoFiles(),
    async (page) => {
      const seen = async () => [await inView(page), await page.textContent('#notice')];
      assert.deepEqual(await seen(), ['b700', 'This report has no file named 5%/<b>.js.']);
      await page.evaluate(`location.hash = '#a.js:5000'`);
      assert.deepEqual(await seen(), ['a900', 'a.js has only 900 lines.']);
      await page.click('#answer a:text("b.js:100")');
      assert.deepEqual(await seen(), ['b100', '']);
    },
    { hash: '#5%/<b>.js:3' },
  ),
);

async function seriousFaults(page) {
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}

function growth() {
  const sizes = [1000, 2000, 4000];
  const runs = sizes.map((size) => {
    const lines = { 1: { hits: size, selfMs: size ** 2 / 1e4 }, 2: { hits: size ** 2, selfMs: size / 10 } };
    return [
      profileOf([
        fileOf('src/a/long/path/to/job.js', `all = [...all, ${'x'.repeat(90)}];\ncompare(a, b);`, lines),
      ]),
    ];
  });
  return growthPage(growthOf(['job.js'], sizes, runs, 1e5), {});
}

for (const [colorScheme, width] of [
  ['light', 1280],
  ['dark', 390],
]) {
  test(`axe-core finds no serious fault in the ${colorScheme} theme`, options, async () => {
    const check = async (page) => {
      await page.evaluate(axe.source);
      assert.deepEqual(await seriousFaults(page), []);
      for (const tab of await page
        .locator('#tabs button:visible:not([aria-pressed=true])')
        .allTextContents()) {
        await open(page, tab);
        assert.deepEqual(await seriousFaults(page), [], tab);
      }
    };
    for (const report of [twoFiles(), growth()]) {
      await withPage(report, check, { colorScheme, ...viewportOf(width) });
    }
  });
}

test('the growth page fits 390 px, and says why a line is projected as it is', options, () =>
  withPage(
    growth(),
    async (page) => {
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 390);
      const [copy, compare] = await page.locator('li').allTextContents();
      assert.match(copy, /hits linear.*time quadratic.*projected as quadratic, like its time/s);
      assert.match(compare, /hits quadratic.*time linear.*projected as quadratic, like its hits/s);
    },
    viewportOf(390),
  ),
);
