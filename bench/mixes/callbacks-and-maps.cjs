// Array callbacks, a Map and string building.
const { phase } = require('../phases.cjs');
const orders = Array.from({ length: 20_000 }, (_, id) => ({ id, price: id % 97, city: `city ${id % 500}` }));

phase('callbacks'); // phase callbacks
function revenue() {
  return orders
    .filter((order) => order.price > 10)
    .map((order) => order.price * 2)
    .reduce((sum, price) => sum + price, 0);
}
for (let round = 0; round < 700; round++) revenue();

phase('map'); // phase map
function byCity() {
  const totals = new Map();
  for (const { city, price } of orders) totals.set(city, (totals.get(city) ?? 0) + price);
  return totals;
}
for (let round = 0; round < 250; round++) byCity();

phase('strings'); // phase strings
function table() {
  const lines = [];
  for (const { id, city } of orders) lines.push(`${String(id).padStart(8)} ${city.toUpperCase()}`);
  return lines.join('\n');
}
for (let round = 0; round < 50; round++) table();
