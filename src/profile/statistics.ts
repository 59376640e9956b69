export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** To the nanosecond, which keeps the JSON short. */
export function rounded(ms: number): number {
  return Math.round(ms * 1e6) / 1e6 + 0;
}

/** Adds to one of a map's totals. */
export function addTo<K>(totals: Map<K, number>, key: K, value: number): void {
  totals.set(key, (totals.get(key) ?? 0) + value);
}

/** Adds to one of a map's lists. */
export function pushTo<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  if (lists.has(key)) lists.get(key)!.push(value);
  else lists.set(key, [value]);
}

export function mean(values: number[]): number {
  return sum(values) / values.length;
}

/** The sample standard deviation; 0 for fewer than two values. */
export function deviation(values: number[]): number {
  if (values.length < 2) return 0;
  const centre = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
