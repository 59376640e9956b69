/** What only the reader's browser keeps. If it refuses storage to a local file, they last until the page is closed. */
export class Settings<T extends object> {
  constructor(
    private readonly key: string,
    readonly values: T,
  ) {
    this.withStorage((storage) => void Object.assign(values, JSON.parse(storage.getItem(key) ?? '{}')));
  }

  keep(values: T): void {
    Object.assign(this.values, values);
    this.withStorage((storage) => storage.setItem(this.key, JSON.stringify(values)));
  }

  private withStorage(use: (storage: Storage) => void): void {
    try {
      use(localStorage);
    } catch {
      // See above.
    }
  }
}
