// Chains of array methods over records.
const { timed } = require('../timed.cjs');

const orders = Array.from({ length: 20_000 }, (_, id) => ({
  id,
  price: (id % 90) + 0.5,
  country: `c${id % 23}`,
}));
timed(500, () =>
  orders
    .filter((order) => order.price > 20)
    .map((order) => ({ country: order.country, gross: order.price * 1.2 }))
    .reduce((totals, { country, gross }) => {
      totals[country] = (totals[country] ?? 0) + gross;
      return totals;
    }, {}),
);
