// Made-up profiles, for testing reports without depending on a clock.

/** `figures` maps a line's number to its figures. Each line that took time becomes a root of the call tree. */
export function fileOf(path, source, figures) {
  const lines = Object.entries(figures).map(([line, { selfMs = 0, ...rest }]) => ({
    line: Number(line),
    hits: 1,
    selfMs,
    totalMs: selfMs,
    waitMs: 0,
    maxMs: selfMs,
    ...rest,
  }));
  return {
    path,
    source,
    lines,
    functions: [],
    sites: lines.map(({ line, hits }) => [line, 0, 'statement', hits]),
  };
}

export function profileOf(files, { run, ...rest } = {}) {
  const tree = files.flatMap(({ lines }, file) =>
    lines
      .filter(({ selfMs }) => selfMs > 0)
      .map(({ line, selfMs }) => ({ parent: -1, file, line, function: -1, selfMs })),
  );
  const wallMs = tree.reduce((ms, { selfMs }) => ms + selfMs, 0);
  const counted = [
    'cpuUserMs',
    'cpuSystemMs',
    'peakMemoryBytes',
    'minorPageFaults',
    'majorPageFaults',
    'voluntaryContextSwitches',
    'involuntaryContextSwitches',
    'fsReads',
    'fsWrites',
  ];
  return {
    format: 'linetick-profile',
    version: 1,
    run: {
      command: [files[0].path],
      startedAt: '2026-12-20T09:15:02.120Z',
      clock: 'tick',
      end: 'exit',
      exitCode: 0,
      wallMs,
      idleMs: 0,
      outsideMs: 0,
      profilerMs: 0,
      probeMs: 0,
      ticks: Math.round(wallMs),
      node: 'v20.19.0',
      platform: 'linux-x64',
      ...Object.fromEntries(counted.map((key) => [key, 0])),
      ...run,
    },
    files,
    tree,
    threads: [],
    sections: [],
    notes: [],
    ...rest,
  };
}

/** Text that would do something in each format if it were not kept as text. */
export const MARKUP =
  '=1+1 </script><img src=x onerror=alert(1)> ``` \\| | [a](b) **c** \x1b[31m "{{script}}" $&';

export function markupProfile() {
  const file = fileOf(`${MARKUP}.js`, `${MARKUP}\n\`\`\`\`\n`, { 1: { selfMs: 100 }, 2: { selfMs: 50 } });
  file.functions = [{ name: MARKUP, line: 1, column: 0, calls: 1, selfMs: 100, totalMs: 100 }];
  const profile = profileOf([file], {
    run: { command: [file.path, MARKUP] },
    sections: [{ name: `${MARKUP}\n# heading`, count: 1, totalMs: 1, minMs: 1, maxMs: 1 }],
    notes: [MARKUP],
  });
  profile.tree[0].function = 0;
  return profile;
}

export function largeProfile(lineCount, fileCount = 1) {
  const source = Array.from(
    { length: lineCount },
    (_, index) => `const value${index + 1} = compute(${index + 1}, 'some text to make the line longer');`,
  ).join('\n');
  const figures = Object.fromEntries(
    Array.from({ length: lineCount }, (_, index) => [
      index + 1,
      { selfMs: index % 100 === 0 ? index / 100 : 0 },
    ]),
  );
  return profileOf(
    Array.from({ length: fileCount }, (_, index) => fileOf(`file${index}.js`, source, figures)),
  );
}
