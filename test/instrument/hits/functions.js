function fibonacci(n) { // 15
  if (n < 2) return n; // 15
  return fibonacci(n - 1) + fibonacci(n - 2); // 7
}
fibonacci(5); // 1
function empty() {} // 2
function unused() { // 0
  return 1; // 0
}
const double = (n) => // 3
  n * 2; // 3
[1, 2, 3].map(double).slice(1).forEach(empty); // 1
class Counter { // 1
  static made = 0; // 1
  value = double.length; // 2
  static {
    Counter.made++; // 1
  }
  get next() { // 1
    return this.value + 1; // 1
  }
}
new Counter().next + new Counter().value; // 1
function redeclared() { // 1
  var inner; // 1
  const first = inner(); // 1
  function inner() { // 1
    return 1; // 1
  }
  return first; // 1
}
with (new Proxy({ redeclared }, { has: () => true })) { // 1
  redeclared(); // 1
}
