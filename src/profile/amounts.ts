// How the figures of a profile are added up and divided. It goes by a field's name, so that all parts follow one rule.

/** The figures that grow with the work done. */
const AMOUNTS = new Set(
  `hits calls count selfMs totalMs waitMs spanMs ownMs heldMs workMs lingeringMs poolMs doubtMs noCoreMs guessedMs wallMs idleMs outsideMs profilerMs probeMs elsewhereMs
  skippedMs leftOutMs allIdleMs gcMs nodeMs pausedMs starvedMs cpuUserMs cpuSystemMs minorPageFaults majorPageFaults
  voluntaryContextSwitches involuntaryContextSwitches fsReads fsWrites bytes allocatedBytes retainedBytes outsideBytes
  unplacedBytes otherHeldBytes threadsWithoutHeld`.split(/\s+/),
);

function addedField(key: string, a: unknown, b: unknown): unknown {
  if (typeof a === 'boolean') return a || b;
  if (typeof a !== 'number' || typeof b !== 'number') return a ?? b;
  // Ticks are not divided, since a mean rests on those of all its runs.
  if (AMOUNTS.has(key) || key === 'ticks') return a + b;
  return /^(max|peak)/.test(key) ? Math.max(a, b) : key === 'minMs' ? Math.min(a, b) : a;
}

/** Adds up the amounts of two parts, and keeps their extremes and their flags. Any other field is the first's, if that has it. */
export function added<T extends object>(a: T, b: Partial<T>): T {
  const sum = { ...a } as Record<string, unknown>;
  for (const [key, value] of Object.entries(b)) {
    if (value !== undefined) sum[key] = addedField(key, sum[key], value);
  }
  return sum as T;
}

/** Divides every amount in a part of a profile, at any depth. What a line loaded is the same in each run. */
export function divided<T>(part: T, by: number): T {
  if (Array.isArray(part)) return part.map((item: unknown) => divided(item, by)) as T;
  if (typeof part !== 'object' || part === null) return part;
  const entries = Object.entries(part).map(([key, value]: [string, unknown]) => [
    key,
    typeof value === 'number' && AMOUNTS.has(key)
      ? value / by
      : key === 'loaded'
        ? value
        : divided(value, by),
  ]);
  return Object.fromEntries(entries) as T;
}
