// This is loaded before anything else, also by a Node that is too old for the rest.

const numbers = (version: string): number[] => version.split('.').map((part) => parseInt(part));

/** Whether this Node is at or past the release that is given for its line, or in a later line than all of them. */
export function isFrom(...releases: string[]): boolean {
  const [major, minor, patch] = numbers(process.versions.node);
  return releases.map(numbers).some(([line, from, fix], index) => {
    if (major === line) return minor > from || (minor === from && patch >= fix);
    return major > line && index === releases.length - 1;
  });
}

/** Why linetick does not run on this Node, if it does not. package.json says the same. */
export function refusal(): string | undefined {
  if (isFrom('20.19.0', '22.12.0', '24.0.0')) return undefined;
  return `Node ${process.versions.node} is not supported; use 20.19+, 22.12+, or 24 or later`;
}

export function exitUnlessSupported(): void {
  const problem = refusal();
  if (!problem) return;
  process.stderr.write(`linetick: ${problem}\n`);
  // eslint-disable-next-line no-restricted-properties -- No script has run yet.
  process.exit(2);
}
