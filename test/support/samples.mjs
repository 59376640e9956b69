// Made-up profiles of V8's, whose figures are known exactly.

/**
 * Each entry is a time in ms, the line that it was on, and a stack, outermost first. A frame is `[name, url, line,
 * column]`, with the place of the function's parameters, or a name such as `(idle)`. There is a sample for each ms.
 */
export function cpuProfileOf(...entries) {
  const frameOf = (frame) => {
    const [functionName, url = '', line = 0, columnNumber = -1] = [frame].flat();
    return { functionName, scriptId: url ? '1' : '0', url, lineNumber: line - 1, columnNumber };
  };
  const nodes = [{ id: 1, callFrame: frameOf('(root)'), children: [] }];
  const samples = [1];
  for (const [ms, line, ...stack] of entries) {
    let node = nodes[0];
    for (const callFrame of stack.map(frameOf)) {
      const isSame = (id) => JSON.stringify(nodes[id - 1].callFrame) === JSON.stringify(callFrame);
      const id = node.children.find(isSame) ?? nodes.push({ id: nodes.length + 1, callFrame, children: [] });
      if (!node.children.includes(id)) node.children.push(id);
      node = nodes[id - 1];
    }
    node.hitCount = (node.hitCount ?? 0) + ms;
    if (line) (node.positionTicks ??= []).push({ line, ticks: ms });
    samples.push(...Array(ms).fill(node.id));
  }
  const timeDeltas = samples.map((_, index) => (index === 0 ? 0 : 1000));
  return { nodes, samples, timeDeltas, startTime: 0, endTime: 1000 * (samples.length - 1) };
}
