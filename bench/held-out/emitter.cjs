// Publishes events to many small listeners.
const { EventEmitter } = require('node:events');
const { timed } = require('../timed.cjs');

const bus = new EventEmitter();
const totals = { seen: 0, large: 0, last: '' };
bus.on('sale', () => totals.seen++);
bus.on('sale', ({ amount }) => {
  if (amount > 50) totals.large += amount;
});
bus.on('sale', ({ id }) => (totals.last = `sale ${id}`));

timed(60, () => {
  for (let id = 0; id < 100_000; id++) bus.emit('sale', { id, amount: id % 100 });
  return totals;
});
