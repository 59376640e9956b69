import type { Stats } from 'node:fs';
interface Shape {
  area(): number;
}
type Unused = Stats;
declare const ambient: number;
function tag<T>(value: T, _context: unknown): T { // 1
  return value; // 1
}
export class Square implements Shape { // 1
  constructor(private readonly side: number) {} // 2
  area(): number { // 2
    return this.side ** 2; // 2
  }
  @tag
  unused(): void { // 0
    console.log(Square.name); // 0
  }
}
function overloaded(n: number): number;
function overloaded(n: any): any { // 0
  return n; // 0
}
for (const side of [1, 2] as number[]) { // 2
  new Square(side).area(); // 2
}
