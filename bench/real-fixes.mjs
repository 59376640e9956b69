// Slowdowns that the maintainers of npm packages have fixed. Each has the last slow release, the release with the fix, a few
// words of the line that the fix changed, and a driver written here. A driver gets the package as `it`, and `range`.

export const FIXES = [
  {
    name: 'async',
    releases: ['1.5.2', '2.0.0'],
    changed: 'q.tasks.splice(0, q.payload)',
    driver: `let done = 0;
const queue = it.queue((task, next) => { done++; setImmediate(next); }, 8);
queue.push(range(70000));
await new Promise((resolve) => (queue.drain = resolve));
return done;`,
  },
  {
    name: 'cli-table3',
    releases: ['0.6.1', '0.6.2'],
    changed: 'while (cellsConflict(cell, cell2))',
    driver: `const table = new it();
for (const row of range(700)) table.push(range(6).map((column) => row * column));
return table.toString().length;`,
  },
  {
    name: 'dependency-graph',
    releases: ['0.8.1', '0.9.0'],
    changed: 'result.indexOf(currentNode)',
    driver: `const graph = new it.DepGraph();
for (const at of range(12000)) graph.addNode('page' + at);
for (const at of range(12000).slice(1)) graph.addDependency('page' + at, 'page' + (at >> 3));
return graph.overallOrder().length;`,
  },
  {
    name: 'diff',
    releases: ['5.1.0', '5.2.0'],
    changed: 'basePath = clonePath(removePath)',
    driver: `const text = (every) => range(2500).map((at) => (at % every ? 'line ' + at : 'edit ' + every + at)).join('\\n');
return it.diffLines(text(2), text(3)).filter(({ added }) => added).reduce((lines, { count }) => lines + count, 0);`,
  },
  {
    name: 'domutils',
    releases: ['3.0.1', '3.1.0'],
    changed: 'stack.unshift',
    driver: `const tag = (name, children = []) => ({ type: 'tag', name, children });
const table = tag('table', range(25000).map(() => tag('tr', [tag('td', [tag('a')]), tag('td')])));
return it.findAll(({ name }) => name === 'a', [table]).length;`,
  },
  {
    name: 'escape-html',
    releases: ['1.0.1', '1.0.3'],
    changed: ".replace(/&/g, '&amp;')",
    driver: `const cells = range(100).map((at) => (at % 10 ? 'Order number ' + at : 'Tom & <Jerry>'));
let size = 0;
for (let at = 0; at < 3e6; at++) size += it(cells[at % 100]).length;
return size;`,
  },
  {
    name: 'lru-cache',
    releases: ['2.7.3', '4.0.0'],
    changed: 'self._lruList[hit.lu] = hit',
    driver: `const cache = it({ max: 1000 });
for (const key of range(1000)) cache.set('key' + key, key);
const keys = range(900).map((key) => 'key' + key);
let total = 0;
for (let at = 0; at < 2e6; at++) total += cache.get(keys[(at * 7) % 900]);
return total;`,
  },
  {
    name: 'p-limit',
    releases: ['3.0.2', '3.1.0'],
    changed: 'queue.shift()()',
    driver: `const limit = it(4);
return (await Promise.all(range(70000).map((at) => limit(async () => at)))).length;`,
  },
  {
    name: 'string-width',
    releases: ['7.0.0', '7.1.0'],
    changed: 'new Intl.Segmenter().segment(string)',
    driver: `return range(30000).reduce((width, at) => width + it('Größe ' + at), 0);`,
  },
  {
    name: 'strip-json-comments',
    releases: ['1.0.4', '2.0.1'],
    changed: 'ret += currentChar',
    driver: `const text = '// Settings.\\n' + JSON.stringify(range(20000).map((id) => ({ id, name: 'a longer name ' + id })), null, 2);
return range(15).reduce((size) => size + JSON.parse(it(text)).length, 0);`,
  },
  {
    name: 'toposort',
    releases: ['1.0.7', '2.0.2'],
    changed: 'edges.filter(function(edge)',
    driver: `return it(range(5000).slice(1).flatMap((at) => [[at >> 1, at], [at >> 2, at]])).length;`,
  },
];

/** These only measure the ranking. It must never be changed with them in view. */
export const HELD_OUT = [
  {
    name: 'array-differ',
    releases: ['1.0.0', '2.1.0'],
    changed: 'rest.indexOf(',
    driver: `return it(range(40000), range(40000).map((at) => 2 * at)).length;`,
  },
  {
    name: 'cookie',
    releases: ['0.4.1', '0.4.2'],
    changed: 'str.split(pairSplitRegExp)',
    driver: `const header = range(12).map((at) => 'name' + at + '=value' + at).join('; ');
return range(200000).reduce((found, at) => found + it.parse(header + at).name3.length, 0);`,
  },
  {
    name: 'nanoid',
    releases: ['3.1.12', '3.1.20'],
    changed: 'crypto.randomFillSync(buffer)',
    driver: `return range(200000).reduce((size) => size + it.nanoid().length, 0);`,
  },
  {
    name: 'semver',
    releases: ['7.3.2', '7.3.4'],
    changed: 'this.parseRange(range.trim())',
    driver: `const wanted = range(40).map((at) => '^' + (at % 5) + '.' + at + '.0');
return range(80000).filter((at) => it.satisfies('3.' + (at % 50) + '.1', wanted[at % 40])).length;`,
  },
  {
    name: 'uuid',
    releases: ['8.3.2', '9.0.0'],
    changed: '(0, _validate.default)(uuid)',
    driver: `return range(500000).reduce((size, msecs) => size + it.v1({ msecs, nsecs: 0 }).length, 0);`,
  },
];
