// String work, with a tiny helper just before a slow search.
const { passes } = require('../timed.cjs');

const names = Array.from({ length: 1024 }, (_, i) => `the name of customer ${i}`.split('').join(''));
const twice = (n) => n * 2; // helper

passes((count, totals) => {
  for (let i = 0; i < count; i++) {
    const name = names[i & 1023];
    totals[0] += twice(name.length); // cause helper
    totals[1] += name.lastIndexOf('the'); // cause
    totals[2] += name.toUpperCase().length; // cause
    totals[3] += /\d{3}$/.test(name) ? 1 : 0; // cause
    totals[4] += name.split(' ').length; // cause
    totals[5] += name.charCodeAt(i & 15); // cause
  }
});
