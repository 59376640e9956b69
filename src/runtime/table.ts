/** Rows of numbers in a growable shared buffer. A row exists, full of zeros, as soon as it is asked for. */
export class Table {
  /** For hot paths, with `rowAt`. It is replaced when the table grows. */
  cells: Float64Array;

  constructor(
    private readonly buffer: SharedArrayBuffer,
    private readonly width: number,
  ) {
    // A view with a fixed length is much faster than one that tracks the buffer's.
    this.cells = new Float64Array(buffer, 0, buffer.byteLength / 8);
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

  /** Where a row starts in `cells`. */
  rowAt(row: number): number {
    return this.indexOf(row + 1, -1) - this.width + 1;
  }

  /** A private copy, which stays still while the original changes. */
  copy(): Table {
    const { byteLength, maxByteLength } = this.buffer;
    const copy = new Table(new SharedArrayBuffer(byteLength, { maxByteLength }), this.width);
    copy.cells.set(new Float64Array(this.buffer, 0, byteLength / 8));
    return copy;
  }

  private indexOf(row: number, column: number): number {
    const at = row * this.width + column;
    if (at >= this.cells.length) this.reach(8 * (at + 1));
    return at;
  }

  private reach(bytes: number): void {
    const { buffer } = this;
    try {
      const wanted = bytes + 8 * (bytes >> 5);
      if (buffer.byteLength < bytes) buffer.grow(Math.min(wanted, buffer.maxByteLength));
    } catch (error) {
      // Another thread may have grown it further in the meantime.
      if (buffer.byteLength < bytes) throw error;
    }
    this.cells = new Float64Array(buffer, 0, buffer.byteLength / 8);
  }
}
