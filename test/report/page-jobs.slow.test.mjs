// What a reader does on the page, step by step, in a real browser.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { options, withPage } from '../support/browser.mjs';
import { fileOf, profileOf } from '../support/profiles.mjs';
import { project } from '../support/project.mjs';
import { replay } from '../support/replay.mjs';

const open = (page, name) => page.getByRole('button', { name, exact: true }).click();
const textOf = async (page, selector) =>
  (await page.locator(selector).first().innerText()).replace(/\s+/g, ' ');
const focused = (page) => page.evaluate('document.activeElement.textContent');
const numbers = (length) => Array.from({ length }, (_, at) => at);
const manyLines = () =>
  replay(
    numbers(60)
      .map((at) => `for (let i = 0; i < ${at + 1}; i++) spend(${at === 0 ? 90 : 0});`)
      .join('\n'),
  );

test('a --memory page opens on the leak and what it keeps, and its heap rises', options, () => {
  const source = readFileSync(new URL('../../examples/leak.js', import.meta.url), 'utf8');
  const profile = project({ 'leak.js': source }).profile(['--memory', 'leak.js']);
  const heaps = profile.timeline.stretches.map(({ heapBytes }) => heapBytes).filter(Boolean);
  assert.ok(Math.max(...heaps) > heaps[0] + 20e6 && new Set(heaps).size > 10, heaps.join());
  return withPage(profile, async (page, selected) => {
    const [{ addedAt, name }] = profile.keepers;
    assert.equal(await selected(), source.split('\n')[addedAt.line - 1]);
    assert.match(await textOf(page, '#details'), new RegExp(`${name} keeps ?\\d+ MB`));
    await open(page, 'Timeline');
    const heights = (await page.locator('#heap').getAttribute('points'))
      .split(' ')
      .map((point) => Number(point.split(',')[1]));
    assert.ok(heights[0] - Math.min(...heights) > 0.4);
  });
});

test('on the sample clock, "total" shows totals', options, async () => {
  const profile = await replay('function work() {\n  spend(70);\n}\nwork(); // calls');
  profile.run.clock = 'sample';
  await withPage(profile, async (page) => {
    await page.locator('#metrics button', { hasText: 'total' }).click();
    assert.match(await textOf(page, '#headings'), /total/);
    assert.match(await textOf(page, '.line:has-text("calls") .gutter'), /70/);
  });
});

test(
  'a function has its callers or the reason for none, and a long list says what it leaves out',
  options,
  async () => {
    const source = `function brief() {}\nfunction slow() {\n  spend(2);\n}\nbrief();\n${'slow();\n'.repeat(25)}`;
    await withPage(await replay(source), async (page) => {
      assert.match(await textOf(page, '#details'), /Callers .* and 5 more, with 10/);
      await page.locator('#search').fill('brief');
      await page.keyboard.press('Enter');
      assert.match(await textOf(page, '#details'), /Callers It ran too briefly for its callers to be seen/);
    });
  },
);

test('a search gives the exact name first', options, async () => {
  const source = 'function atEnd() { spend(90); }\nclass A { at() { spend(1); } }\natEnd(), new A().at();';
  await withPage(await replay(source, { path: 'data.js' }), async (page) => {
    await page.locator('#search').fill('at');
    assert.equal(await textOf(page, '#results a code'), 'A.at');
  });
});

test('sorting a table shows its top, and Back restores the order', options, async () =>
  withPage(await manyLines(), async (page) => {
    await open(page, 'Lines');
    await page.evaluate('document.getElementById("panel").scrollTop = 500');
    await page.locator('th button', { hasText: 'hits' }).click();
    assert.deepEqual(
      [await page.evaluate('document.getElementById("panel").scrollTop'), await textOf(page, 'tbody a')],
      [0, 'a.js:60'],
    );
    await page.goBack();
    assert.equal(await textOf(page, 'tbody a'), 'a.js:1');
  }),
);

test('at 390 px, every column of a table is in the window', options, async () => {
  const check = async (page) => {
    for (const name of ['Lines', 'Functions']) {
      await open(page, name);
      for (const cell of await page.locator('thead th, tbody tr:first-child td').all()) {
        const box = await cell.boundingBox();
        assert.ok(box?.width > 20 && box.x + box.width <= 390, await cell.textContent());
      }
    }
  };
  const profile = await replay('async function work() {\n  spend(9), await sleep(9);\n}\nawait work();');
  await withPage(profile, check, { viewport: { width: 390, height: 800 } });
});

test('after a link is opened, ↓ goes to the next line at once', options, async () => {
  const check = async (page, selected) => {
    await page.keyboard.press('ArrowDown');
    assert.match(await selected(), /i < 8;/);
  };
  await withPage(await manyLines(), check, { hash: '#a.js:7' });
});

const deepProfile = () =>
  replay(`${numbers(40)
    .map((at) => `function f${at}() { f${at + 1}(); }`)
    .join('\n')}
    function f40() { spend(60); }
    function other() { spend(30); }
    f0();
    other();`);

test(
  'a deep frame is in view once it is zoomed to, with a way out, in a panel that can be enlarged',
  options,
  async () =>
    withPage(await deepProfile(), async (page) => {
      await open(page, 'Flame graph');
      const deep = page.locator('.frame', { hasText: 'f38' });
      await deep.click();
      const [panel, box, out] = await Promise.all(
        [page.locator('#panel'), deep, page.getByText('Zoom out')].map((each) => each.boundingBox()),
      );
      for (const { y, height } of [box, out]) assert.ok(y >= panel.y && y + height <= panel.y + panel.height);
      await page.getByText('Zoom out').click();
      assert.equal(await page.locator('.frame.above').count(), 0);
      await open(page, 'Enlarge');
      assert.ok((await page.locator('#panel').boundingBox()).height > 1.5 * panel.height);
    }),
);

test('the flame graph is one Tab stop, arrows move in it, and Escape zooms out', options, async () =>
  withPage(await deepProfile(), async (page) => {
    await open(page, 'Flame graph');
    await page.locator('.frame[tabindex="0"]').focus();
    for (const [key, text] of [
      ['ArrowDown', /:43/],
      ['ArrowRight', /:44/],
      ['ArrowDown', /^other/],
      ['ArrowLeft', /^f0/],
      ['ArrowUp', /:43/],
      ['Enter', /:43/],
    ]) {
      await page.keyboard.press(key);
      assert.match(await focused(page), text);
    }
    assert.equal(await page.locator('.frame.above').count(), 1);
    await page.keyboard.press('Escape');
    assert.deepEqual(
      [await page.locator('.frame.above').count(), await page.locator('.frame[tabindex="0"]').count()],
      [0, 1],
    );
  }),
);

test('a block on the timeline says when it was, and how many there were', options, async () =>
  withPage(
    await replay(
      'for (const [at, ms] of [[100, 30], [300, 80], [500, 40], [600, 5]])\n  setTimeout(() => spend(ms), at);',
    ),
    async (page) => {
      await open(page, 'Timeline');
      await page.locator('#blocks a').click();
      assert.match(
        await textOf(page, '#block'),
        /a.js:2 blocked the event loop for 80(.0)?ms, at 300ms. It was the longest of its 3 blocks/,
      );
    },
  ),
);

test('the timeline gives a line the time that it was blocked in a package', options, async () =>
  withPage(await replay("spend(2000, 'node_modules/slow/a.js');\nawait sleep(1000);"), async (page) => {
    await open(page, 'Timeline');
    assert.match(await textOf(page, '#then li'), /^67% 2.00s 100% of it in packages a.js:1/);
  }),
);

test('code below a long template literal has its colours', options, () => {
  const source = `const text = \`\n${'words\n'.repeat(300)}\`;\nreturn slow(1);`;
  return withPage(profileOf([fileOf('a.js', source, { 303: { selfMs: 90 } })]), async (page) => {
    assert.equal(await textOf(page, '.line.selected .keyword'), 'return');
  });
});
