// An order book, from text to report. Kept out of tuning.
const { phases } = require('../timed.cjs');

const COUNT = 150_000;
let lines, orders;

function formatting() {
  lines = [];
  for (let id = 0; id < COUNT; id++) {
    const day = new Date(1.7e12 + id * 61_000).toISOString();
    lines.push(`${id};${day};item-${(id * 7919) % 4001};${(((id * 31) % 9973) / 100).toFixed(2)}`);
  }
}

function parsing() {
  orders = lines.map((line) => {
    const [id, day, item, price] = line.split(';');
    return { id: Number(id), at: Date.parse(day), item, price: parseFloat(price) };
  });
}

class Heap {
  items = [];

  push(item) {
    const { items } = this;
    let at = items.push(item) - 1;
    while (at > 0 && items[(at - 1) >> 1].price > item.price) {
      items[at] = items[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    items[at] = item;
  }

  pop() {
    const { items } = this;
    const [first, last] = [items[0], items.pop()];
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && items[child + 1].price < items[child].price) child++;
      if (items[child].price >= last.price) break;
      items[at] = items[child];
      at = child;
    }
    if (items.length > 0) items[at] = last;
    return first;
  }
}

function matching() {
  for (let round = 0; round < 2; round++) {
    const heap = new Heap();
    for (const order of orders) heap.push(order);
    while (heap.items.length > 0) heap.pop();
  }
}

function* windows(items, size) {
  for (let at = 0; at + size <= items.length; at++) yield items.slice(at, at + size);
}

function generators() {
  let highest = 0;
  for (const size of [5, 10, 20, 40, 80]) {
    for (const window of windows(orders, size)) {
      highest = Math.max(highest, window[0].price - window.at(-1).price);
    }
  }
  return highest;
}

function bigIntegers() {
  let check = 1n;
  for (let round = 0; round < 6; round++) {
    for (const { id, at } of orders) check = (check * BigInt(at) + BigInt(id)) % (2n ** 127n - 1n);
  }
  return check;
}

function encoding() {
  for (let round = 0; round < 2; round++) Buffer.from(JSON.stringify(orders)).toString('base64');
}

phases(formatting, parsing, matching, generators, bigIntegers, encoding);
