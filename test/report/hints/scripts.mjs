// For each cause, the mistakes that must get its hint on the line marked `// here`, and twins that must get none.
// They are model-labelled. Each is an ES module that may use `range`, `fs` and `sleep`, and exports its `result`.

const PEOPLE = (n) => `const people = range(${n}).map((id) => ({ id, name: 'p' + id }));`;
const BIG_TEXT = `const text = JSON.stringify(range(2000).map((id) => ({ id, tags: ['a', 'b'] })));`;

export const SCRIPTS = {
  'copied-accumulator': {
    mistakes: [
      `let all = [];\nfor (let i = 0; i < 7000; i++) {\n  all = [...all, i * 2]; // here\n}\nexport const result = all.length;`,
      `let all = [];\nfor (const i of range(6000)) {\n  all = [ // here\n    ...all,\n    { i },\n  ];\n}\nexport const result = all.length;`,
      `export const result = range(7000).reduce((list, i) => list.concat(i), []).length; // here`,
      `export const result = range(7000).reduce((all, i) => [...all, i * 2], []); // here`,
      `${PEOPLE(700)}\nexport const result = people.reduce((byName, p) => ({ ...byName, [p.name]: p.id }), {}); // here`,
      `${PEOPLE(700)}\nlet index = {};\npeople.forEach((p) => {\n  index = Object.assign({}, index, { [p.name]: p }); // here\n});`,
      `const source = new EventTarget();\nlet body = Buffer.alloc(0);\nconst chunk = Buffer.alloc(1024);\nsource.addEventListener('data', () => {\n  body = Buffer.concat([body, chunk]); // here\n});\nfor (let i = 0; i < 800; i++) source.dispatchEvent(new Event('data'));`,
      `function add(list, item) {\n  return [...list, item]; // here\n}\nlet items = [];\nfor (let i = 0; i < 7000; i++) items = add(items, i);`,
      `class Log {\n  entries = [];\n  add(entry) {\n    this.entries = [entry, ...this.entries]; // here\n  }\n}\nconst log = new Log();\nrange(4000).forEach((i) => log.add(i));`,
    ],
    twins: [
      `let state = { count: 0, name: 'a' };\nfor (let i = 0; i < 3e6; i++) state = { ...state, count: i };`,
      `const base = range(3000);\nlet n = 0;\nfor (let i = 0; i < 8000; i++) {\n  const copy = [...base, i];\n  n += copy.length;\n}`,
      `let text = '';\nfor (let i = 0; i < 1e6; i++) text = text.concat('ab');`,
      `let n = 0;\nfor (let line of range(1500).map((i) => 'Éa '.repeat(900) + i)) {\n  line = line.slice(1).normalize('NFD').toUpperCase();\n  n += line.length;\n}`,
    ],
  },
  'repeated-scan': {
    mistakes: [
      `${PEOPLE(4000)}\nlet n = 0;\nfor (const id of range(4000)) {\n  const found = people.find( // here\n    (p) => p.id === id,\n  );\n  n += found.id;\n}`,
      `const words = range(6000).map((i) => 'w' + (i % 3000));\nexport const result = words.filter((w, i, all) => all.indexOf(w) === i); // here`,
      `const seen = [];\nfor (const word of range(4000).map((i) => 'w' + i)) {\n  if (!seen.includes(word)) seen.push(word); // here\n}`,
      `${PEOPLE(4000)}\nconst others = people.map((p) => ({ id: p.id + 2000 }));\npeople.filter((p) => !others.some((o) => o.id === p.id)); // here`,
      `${PEOPLE(4000)}\nfunction lookUp(list, id) {\n  return list.findIndex((p) => p.id === id); // here\n}\nrange(4000).map((id) => lookUp(people, id));`,
      `${PEOPLE(4000)}\nlet n = 0;\nfor (const id of range(4000)) {\n  for (const p of people) { // here\n    if (p.id === id) n++;\n  }\n}`,
      `class Store {\n  constructor() {\n    this.rows = range(4000).map((id) => ({ id }));\n  }\n  get(id) {\n    return this.rows.find((row) => row.id === id); // here\n  }\n}\nconst store = new Store();\nfor (let id = 0; id < 4000; id++) store.get(id);`,
    ],
    twins: [
      `const rows = range(1000).map(() => range(3000));\nfor (const row of rows) row.filter((n) => n === 7);`,
      `const pages = range(200).map((i) => ('ebb end ' + i).repeat(9000));\nfor (const page of pages) page.includes('error');`,
      `const page = 'ebb end '.repeat(30000);\nfor (const i of range(300)) page.includes('error' + i);`,
      `const kinds = ['a', 'b', 'c'];\nlet n = 0;\nfor (let i = 0; i < 5e6; i++) if (kinds.includes('c')) n++;`,
      `const points = range(2500);\nfor (const p of points) points.filter((q) => Math.abs(p - q) < 5);`,
    ],
  },
  'shifted-array': {
    mistakes: [
      `const queue = range(26000).map((id) => ({ id }));\nwhile (queue.length) {\n  queue.shift(); // here\n}`,
      `const out = [];\nfor (let i = 0; i < 30000; i++) out.unshift(i); // here`,
      `const list = range(60000);\nfor (let i = 0; i < 15000; i++) {\n  list.splice(i, 1); // here\n}`,
    ],
    twins: [
      `const recent = [1, 2, 3];\nfor (let i = 0; i < 3e6; i++) {\n  recent.push(i);\n  recent.shift();\n}`,
    ],
  },
  'repeated-work': {
    mistakes: [
      `const open = [];\nfor (let i = 0; i < 2500; i++) {\n  open.push((i * 7919) % 10007);\n  open.sort((a, b) => a - b); // here\n}`,
      `const scores = range(2000).map((i) => (i * 7919) % 10007);\nfor (let i = 0; i < 200; i++) {\n  const [best] = [...scores].sort((a, b) => b - a); // here\n}`,
      `${BIG_TEXT}\nlet n = 0;\nfor (let i = 0; i < 150; i++) n += JSON.parse(text).slice(0, 2).length; // here`,
      `${BIG_TEXT}\nfs.writeFileSync('settings.txt', text);\nconst settings = () => JSON.parse(fs.readFileSync('settings.txt', 'utf8')); // here\nrange(150).forEach(settings);`,
      `${BIG_TEXT}\nclass Reader {\n  read(source) {\n    return JSON.parse(source).length; // here\n  }\n}\nconst reader = new Reader();\nfor (let i = 0; i < 150; i++) reader.read(text);`,
      `const index = {};\nfor (let i = 0; i < 1300; i++) {\n  index['k' + i] = Object.keys(index).length; // here\n}`,
    ],
    twins: [
      `const rows = range(300).map((i) => range(1000).map((j) => (j * 7919 + i) % 1009));\nfor (const row of rows) row.sort((a, b) => a - b);`,
      `${BIG_TEXT}\nconst lines = range(150).map((i) => text + ' '.repeat(i));\nfor (const line of lines) JSON.parse(line);`,
      `const rows = range(900).map((i) => [i, (i * 31) % 997]);\nfor (let k = 1; k < 300; k++) rows.sort((a, b) => ((a[1] * k) % 991) - ((b[1] * k) % 991));`,
      `const row = Object.fromEntries(range(600).map((i) => ['k' + i, i]));\nfor (const each of range(1200).map(() => Object.create(null))) Object.keys(Object.assign(each, row));`,
      `${BIG_TEXT}\nfor (let i = 0; i < 150; i++) {\n  const rows = JSON.parse(text);\n  rows.push(i);\n}`,
      `${BIG_TEXT}\nfor (let i = 0; i < 150; i++) {\n  const [first] = JSON.parse(text);\n  first.id += i;\n}`,
      `${BIG_TEXT}\nclass Decoder {\n  raw = '';\n  feed(raw) { this.raw = raw; }\n  decode() {\n    return JSON.parse(this.raw);\n  }\n}\nconst decoder = new Decoder();\nfor (let i = 0; i < 150; i++) { decoder.feed(text + ' '.repeat(i)); decoder.decode(); }`,
      `const save = (file, n) => fs.writeFileSync(file, String(n), { flag: 'r+' });\nfs.writeFileSync('c.txt', '0'.padEnd(4e5));\nfor (let i = 0; i < 500; i++) {\n  const n = parseInt(fs.readFileSync('c.txt', 'utf8'));\n  save('c.txt', n + 1);\n}`,
      `fs.writeFileSync('count.txt', '0');\nfor (let i = 0; i < 1500; i++) {\n  const n = fs.readFileSync('count.txt', 'utf8');\n  fs.writeFileSync('count.txt', String(Number(n) + 1));\n}`,
    ],
  },
  'rebuilt-object': {
    mistakes: [
      `const price = (n) =>\n  new Intl.NumberFormat('de', { style: 'currency', currency: 'EUR' }).format(n); // here\nrange(2500).map(price);`,
      `export function money(n, currency = 'EUR') {\n  return new Intl.NumberFormat('de', { style: 'currency', currency }).format(n); // here\n}\nrange(2500).map((n) => money(n));`,
      `const style = () => ({ style: 'percent' });\nclass Share {\n  #locale = 'de';\n  show(n) {\n    return new Intl.NumberFormat(this.#locale, style()).format(n); // here\n  }\n}\nconst share = new Share();\nfor (const n of range(2500)) share.show(n);`,
      `for (const i of range(1500)) new Date(i).toLocaleDateString('en-GB', { month: 'long' }); // here`,
      `const names = range(1500).map((i) => 'file' + ((i * 7919) % 1009));\nexport const result = names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })); // here`,
      `const banned = range(300).map((i) => 'word' + i).join('|');\nfor (let i = 0; i < 20000; i++) {\n  const pattern = new RegExp(banned); // here\n}`,
    ],
    twins: [
      `class Finder {\n  term = '';\n  setTerm(term) { this.term = term; }\n  test(text) {\n    return new RegExp(this.term, 'i').test(text);\n  }\n}\nconst finder = new Finder();\nfor (const i of range(20000)) { finder.setTerm('w' + i); finder.test('w7'); }`,
      `const format = new Intl.NumberFormat('de');\nfor (let i = 0; i < 1e5; i++) format.format(i);`,
      `for (const word of range(30000)) new RegExp('^' + word + '(a|b)+$');`,
      `range(30000).map((i) => 'n' + ((i * 7919) % 10007)).sort((a, b) => a.localeCompare(b));`,
    ],
  },
  'json-clone': {
    mistakes: [
      `${PEOPLE(300)}\nfor (let i = 0; i < 500; i++) JSON.parse(JSON.stringify(people)); // here`,
      `${PEOPLE(300)}\nfunction copy(value) {\n  const text = JSON.stringify(value);\n  return JSON.parse(text); // here\n}\nrange(500).forEach(() => copy(people));`,
    ],
    twins: [`${PEOPLE(120000)}\nJSON.parse(JSON.stringify(people));`],
  },
  'repeated-recursion': {
    mistakes: [
      `const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2)); // here\nfib(33);`,
      `class Grid {\n  ways(r, c) {\n    if (r === 0 || c === 0) return 1;\n    return this.ways(r - 1, c) + this.ways(r, c - 1); // here\n  }\n}\nnew Grid().ways(13, 13);`,
      `function ways(amount, coins) {\n  if (amount <= 0) return amount === 0 ? 1 : 0;\n  let total = 0;\n  for (const coin of coins) total += ways(amount - coin, coins); // here\n  return total;\n}\nways(28, [1, 2, 5]);`,
    ],
    twins: [
      `const tree = (depth) => (depth ? [tree(depth - 1), tree(depth - 1)] : null);\nconst size = (node) => (node ? size(node[0]) + size(node[1]) : 1);\nsize(tree(19));`,
      `const grow = (n) => n && { a: grow(n - 1), b: grow(n - 1), size(d) { return d ? this.a.size(d - 1) + this.b.size(d - 1) : 1; } };\nconst root = grow(16);\nfor (let i = 0; i < 40; i++) root.size(15);`,
      `let moves = 0;\nfunction hanoi(n) {\n  if (n === 0) return;\n  hanoi(n - 1);\n  moves++;\n  hanoi(n - 1);\n}\nhanoi(22);`,
      `const add = (low, high) => (high - low < 2 ? low : add(low, (low + high) >> 1) + add((low + high) >> 1, high));\nadd(0, 4e6);`,
    ],
  },
  backtracking: {
    mistakes: [
      `const EMAIL = /^([a-z]+\\.?)+@x$/;\nEMAIL.test('a'.repeat(22) + '!'); // here`,
      `('1'.repeat(22) + 'x').replace(/^(\\d+)*$/, ''); // here`,
    ],
    twins: [`'some words here '.repeat(3e5).replace(/(\\w+) /g, '$1,');`],
  },
  'thrown-errors': {
    mistakes: [
      `function check(n) {\n  if (n % 2) throw new RangeError('odd'); // here\n}\nfor (let i = 0; i < 30000; i++) try { check(i); } catch {}`,
      `let bad = 0;\nfor (let i = 0; i < 10000; i++) {\n  try {\n    JSON.parse('{' + i); // here\n  } catch {\n    bad++;\n  }\n}`,
    ],
    twins: [
      `let bad = 0;\nfor (let i = 0; i < 2e5; i++) {\n  try {\n    JSON.parse('[' + i + (i % 5e4 ? ']' : ''));\n  } catch {\n    bad++;\n  }\n}`,
    ],
  },
  'logged-lines': {
    mistakes: [
      `for (let i = 0; i < 12000; i++) console.log('row', i); // here`,
      `for (let i = 0; i < 8000; i++) fs.appendFileSync('log.txt', i + '\\n'); // here`,
    ],
    twins: [`for (let i = 0; i < 10; i++) console.log(range(2e5).join().length);`],
  },
  'serial-awaits': {
    mistakes: [
      `async function load(id) {\n  await sleep(12);\n  return id;\n}\nconst all = [];\nfor (const id of range(8)) {\n  all.push(await load(id)); // here\n}`,
      `const price = (name) => sleep(12, name.length);\nlet total = 0;\nfor (let i = 0; i < 8; i++) {\n  const name = 'n' + i;\n  const cost = await price(name); // here\n  total += cost;\n}`,
    ],
    twins: [
      `async function add(n) {\n  const old = Number(fs.readFileSync('n.txt', 'utf8'));\n  await sleep(12);\n  fs.writeFileSync('n.txt', String(old + n));\n  return old;\n}\nfs.writeFileSync('n.txt', '0');\nconst all = [];\nfor (const n of range(8)) {\n  all.push(await add(n));\n}`,
      `class Account {\n  balance = 0;\n  async apply(n) { const old = this.balance; await sleep(12); return (this.balance = old + n); }\n}\nconst account = new Account(), all = [];\nfor (const n of range(8)) {\n  all.push(await account.apply(n));\n}`,
      `let ready = false;\nsetTimeout(() => (ready = true), 100);\nwhile (!ready) await sleep(10);`,
      `const page = (after) => sleep(12, after + 1);\nlet cursor = 0;\nfor (let i = 0; i < 8; i++) cursor = await page(cursor + i);`,
      `const send = (id) => sleep(1, id);\nconst all = [];\nfor (const id of range(8)) {\n  all.push(await send(id));\n  await sleep(12);\n}`,
      `const attempt = (n) => sleep(12, n > 6);\nfor (let n = 0; n < 9; n++) if (await attempt(n)) break;`,
      `const steps = range(8).map(() => () => sleep(12));\nfor (const step of steps) await step();`,
    ],
  },
};
