// Renders a table as escaped HTML.
const { timed } = require('../timed.cjs');

const ENTITIES = { '<': '&lt;', '>': '&gt;', '&': '&amp;' };
const escaped = (text) => String(text).replace(/[<>&]/g, (character) => ENTITIES[character]);
const rows = Array.from({ length: 3000 }, (_, at) => [at, `a<b & ${at}`, at / 8, 'plain']);

function rowOf(cells) {
  let html = '<tr>';
  for (const cell of cells) html += `<td>${escaped(cell)}</td>`;
  return `${html}</tr>`;
}

timed(100, () => rows.map(rowOf).join('\n').length);
