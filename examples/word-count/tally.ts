export enum Order {
  MostFirst = -1,
  LeastFirst = 1,
}

export class Tally {
  private readonly counts = new Map<string, number>();

  constructor(private readonly shortest: number) {}

  add(word: string): void {
    if (word.length < this.shortest) return;
    this.counts.set(word, (this.counts.get(word) ?? 0) + 1);
  }

  top(length: number, order: Order): string {
    return [...this.counts]
      .sort(([a], [b]) => a.localeCompare(b))
      .sort(([, a], [, b]) => order * (a - b))
      .slice(0, length)
      .map(([word, count]) => `${word}: ${count}`)
      .join('\n');
  }
}
