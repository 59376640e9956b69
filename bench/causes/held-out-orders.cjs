// An order's figures, from methods and getters.
const { passes } = require('../timed.cjs');

class Order {
  constructor(id) {
    this.id = id;
    this.price = 10 + id / 3;
    this.years = 1.5 + (id % 9);
    this.email = `Person.${id}@Example.org`.split('').join('');
    this.items = Array.from({ length: 24 }, (_, i) => id + i);
  }
  get interest() {
    return this.price * 1.05 ** this.years; // interest
  }
  get isLarge() {
    return this.price > 50; // large
  }
  domain() {
    return this.email.slice(this.email.lastIndexOf('@')).toLowerCase(); // domain
  }
  weight() {
    return this.items.reduce((sum, item) => sum + item, 0); // weight
  }
}

const orders = Array.from({ length: 256 }, (_, id) => new Order(id));

passes((count, totals) => {
  for (let i = 0; i < count; i++) {
    const order = orders[i & 255];
    totals[0] += order.isLarge ? 1 : 0; // cause large
    totals[1] += order.interest; // cause interest
    totals[2] += order.domain().length; // cause domain
    totals[3] += order.weight(); // cause weight
    totals[4] += Math.round(order.price * 100); // cause
    totals[5] += /^[\w.]+@[\w.]+$/.test(order.email) ? 1 : 0; // cause
  }
});
