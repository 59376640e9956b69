// Formats times, counts and sizes for people to read.

const UNITS: [name: string, ms: number][] = [
  ['ns', 1e-6],
  ['µs', 1e-3],
  ['ms', 1],
  ['s', 1e3],
];

function clockTime(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 3600) return `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
  const minutes = Math.round(seconds / 60);
  const days = Math.floor(minutes / 1440);
  return `${days > 0 ? `${days}d ` : ''}${Math.floor(minutes / 60) % 24}h ${minutes % 60}m`;
}

/** From `300ns` to `2d 13h 27m`, with at most `digits` significant digits. */
export function duration(ms: number, digits = 3): string {
  if (ms === 0) return '0';
  const value = Number(ms.toPrecision(digits));
  if (value >= 60_000) return clockTime(ms);
  if (value < 1e-6) return '<1ns';
  const [name, size] = UNITS.findLast(([, unit]) => value >= unit)!;
  const scaled = Number((value / size).toPrecision(digits));
  const decimals = digits - String(Math.floor(scaled)).length;
  return (
    scaled.toFixed(Math.max(0, name === 'ns' ? Math.min(decimals, Number(scaled < 10)) : decimals)) + name
  );
}

/** `4,000`, `8.0M`, `5.2B` */
export function count(value: number): string {
  if (value < 999_999.5) {
    return String(Math.round(value * 10) / 10).replace(/^\d+/, (whole) =>
      whole.replace(/\B(?=(\d{3})+$)/g, ','),
    );
  }
  const [suffix, size] = value < 999.5e6 ? ['M', 1e6] : value < 999.5e9 ? ['B', 1e9] : ['T', 1e12];
  return (value / size).toFixed(value / size < 99.95 ? 1 : 0) + suffix;
}

/** `1 line`, `4,000 lines` */
export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

export function percent(share: number): string {
  return share > 0 && share < 0.005 ? '<1%' : `${Math.round(share * 100)}%`;
}

export function megabytes(bytes: number): string {
  return `${count(Math.round(bytes / 1e6))} MB`;
}

/** `96 B`, `4.1 kB`, `161 MB` */
export function bytes(value: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(Number(value.toPrecision(3))) / 3)));
  const scaled = value / 1000 ** power;
  return `${scaled.toFixed(power > 0 && scaled < 9.95 ? 1 : 0)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export function withSpread(text: string, deviationMs: number | undefined): string {
  return deviationMs === undefined ? text : `${text} ±${duration(deviationMs, 2)}`;
}

/** A bar of up to `width` cells, in eighths. Any share of 0.2% or more shows. */
export function bar(share: number, width: number): string {
  const eighths = share < 0.002 ? 0 : Math.max(1, Math.round(Math.min(1, share) * width * 8));
  return '█'.repeat(eighths >> 3) + ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'][eighths & 7];
}
