/** Rows of numbers in a growable shared buffer. A row exists, full of zeros, as soon as it is asked for. */
export class Table {
  /** For hot paths, with `rowAt`. It is replaced when the table grows. */
  cells: Float64Array;

  constructor(
    private readonly buffer: SharedArrayBuffer | undefined,
    private readonly width: number,
  ) {
    this.cells = buffer ? wholeOf(buffer) : new Float64Array(0);
  }

  get(row: number, column: number): number {
    const at = this.indexOf(row, column);
    return this.cells[at];
  }

  set(row: number, column: number, value: number): void {
    const at = this.indexOf(row, column);
    this.cells[at] = value;
  }

  add(row: number, column: number, value: number): void {
    const at = this.indexOf(row, column);
    this.cells[at] += value;
  }

  setRow(row: number, values: number[]): void {
    const at = this.rowAt(row);
    this.cells.set(values, at);
  }

  /** The first rows, each as a list of its cells. */
  rows<Row extends number[]>(count: number): Row[] {
    return Array.from({ length: count }, (_, row) => {
      const at = this.rowAt(row);
      return [...this.cells.subarray(at, at + this.width)] as Row;
    });
  }

  /** Where a row starts in `cells`. */
  rowAt(row: number): number {
    return this.indexOf(row + 1, -1) - this.width + 1;
  }

  /** A private copy, which stays still while the original changes. Unshared memory is also freed sooner. */
  copy(): Table {
    const copy = new Table(undefined, this.width);
    copy.cells = (this.buffer ? wholeOf(this.buffer) : this.cells).slice();
    return copy;
  }

  private indexOf(row: number, column: number): number {
    const at = row * this.width + column;
    if (at >= this.cells.length) this.reach(at + 1);
    return at;
  }

  private reach(length: number): void {
    const { buffer, cells } = this;
    const roomy = length + (length >> 2);
    if (!buffer) {
      this.cells = new Float64Array(roomy);
      this.cells.set(cells);
      return;
    }
    try {
      if (buffer.byteLength < 8 * length) buffer.grow(Math.min(8 * roomy, buffer.maxByteLength));
    } catch (error) {
      // Another thread may have grown it further in the meantime.
      if (buffer.byteLength < 8 * length) throw error;
    }
    this.cells = wholeOf(buffer);
  }
}

/** A view with a fixed length is much faster than one that tracks the buffer's. */
function wholeOf(buffer: SharedArrayBuffer): Float64Array {
  return new Float64Array(buffer, 0, buffer.byteLength / 8);
}
