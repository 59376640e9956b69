const SYLLABLES = ['ka', 'lo', 'mi', 'ne', 'pu', 'ra', 'si', 'to', 'vu', 'ze', 'an', 'or'];

let seed = 1;

function random(below: number): number {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed % below;
}

export function generate(words: number): string {
  const word = (): string => Array.from({ length: 1 + random(5) }, () => SYLLABLES[random(12)]).join('');
  return Array.from({ length: words }, word).join(' ');
}
