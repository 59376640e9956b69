// Writes a program from a tape of numbers. Programs call `log(line)`, which throws now and then.

export function programFrom(tape) {
  let position = 0;
  let names = 0;
  const next = () => tape[position++] ?? 0;
  const pick = (options) => options[next() % options.length]();
  const fresh = (prefix) => `${prefix}${names++}`;
  const LOG = 'log(#)';

  function expression(scope) {
    const inner = { ...scope, depth: scope.depth + 1 };
    const options = [() => LOG];
    if (scope.depth < 5) {
      options.push(
        () => `[${LOG},\n${expression(inner)},\n${LOG}]`,
        () => `(${LOG} % 2 ?\n${expression(inner)} :\n${expression(inner)})`,
        () => `chain\n.step(${LOG})\n.step()\n.step(${expression(inner)})`,
        () => `(() => {\n${block(functionScope(inner))}\n})()`,
        () => `[1, 2].map(() => ${expression(functionScope(inner))})`,
        () => `(async () => {\n${block(functionScope(inner, { awaits: true }))}\n})().catch(note)`,
        () => `chain.step(${LOG}).step().step(...[${LOG}], ${expression(inner)})`,
        () => `[...${generator(inner)}]`,
        () => `new (class {\nfield = ${LOG};\nconstructor() {\n${block(functionScope(inner))}\n}\n})()`,
      );
      if (scope.awaits) {
        options.push(
          () => `(await ${expression(inner)})`,
          () => `(await Promise.reject(${LOG}))`,
        );
      }
      if (scope.yields) {
        options.push(
          () => `(yield ${expression(inner)})`,
          () => `(yield* ${generator(inner)})`,
        );
      }
    }
    return pick(options);
  }

  const functionScope = ({ depth }, kind) => ({ depth, labels: [], returns: true, ...kind });
  const generator = (scope, awaits) =>
    `(${awaits ? 'async ' : ''}function* () {\n${block(functionScope(scope, { yields: true, awaits }))}\nyield 0;\n})()`;
  const block = (scope) => Array.from({ length: 1 + (next() % 4) }, () => statement(scope)).join('\n');

  function statement(scope) {
    const inner = { ...scope, depth: scope.depth + 1 };
    const loop = (header, footer = '') => {
      const label = fresh('label');
      return `${label}: ${header} {\n${block({ ...inner, inLoop: true, labels: [...scope.labels, label] })}\n}${footer}`;
    };
    const sometimes = (jump) => `if (${LOG} % 3 === 0) ${jump}`;
    const semicolon = () => (next() % 2 ? ';' : '');
    const options = [
      () => `${LOG}${semicolon()}`,
      () => `void ${expression(scope)}${semicolon()}`,
      () => `const ${fresh('c')} = ${expression(scope)}${semicolon()}`,
      () => `let ${fresh('v')} = 0${semicolon()}`,
      () => sometimes(`throw ${LOG};`),
    ];
    if (scope.returns) {
      options.push(
        () => sometimes(`return ${expression(scope)};`),
        () => sometimes('return;'),
      );
    }
    if (scope.inLoop) {
      options.push(
        () => sometimes('break;'),
        () => sometimes('continue;'),
      );
    }
    for (const label of scope.labels.slice(0, 1)) {
      options.push(
        () => sometimes(`break ${label};`),
        () => sometimes(`continue ${label};`),
      );
    }
    if (scope.depth < 4) {
      const [i, f] = [fresh('i'), fresh('f')];
      options.push(
        () => `if (${LOG} % 2) {\n${block(inner)}\n} else {\n${block(inner)}\n}`,
        () => loop(`for (let ${i} = 0; ${LOG} && ${i} < 2; ${i}++)`),
        () => loop(`for (const ${i} of ${generator(inner)})`),
        () => `var ${i} = 0;\n${loop('do', ` while (${i}++ < 1);`)}`,
        () => `var ${i} = 0;\n${loop(`while (${i}++ < 2)`)}`,
        () =>
          `switch (${LOG} % 3) {\ncase 0:\n${block(inner)}\ncase 1:\n${block(inner)}\nbreak;\ndefault:\n${block(inner)}\n}`,
        () => `try {\n${block(inner)}\n} catch (error) {\nnote(error);\n${block(inner)}\n}`,
        () => `try {\n${block(inner)}\n} catch {}`,
        () => `try {\n${block(inner)}\n} finally {\n${block(inner)}\n}`,
        () => `${f}();\nfunction ${f}() {\n${block(functionScope(inner))}\n}`,
        () =>
          `swallow(function () {\nvar ${f};\n{\n${block(functionScope(inner))}\n}\nfunction ${f}() {}\n});`,
      );
      if (scope.awaits) options.push(() => loop(`for await (const ${i} of ${generator(inner, true)})`));
    }
    return pick(options);
  }

  const scope = functionScope({ depth: 0 }, { awaits: true });
  const text = `(async () => {\n${block(scope)}\n})().catch(note);\nfor (const round of [1, 2, 3]) swallow(() => {\n${block(functionScope(scope))}\n});`;
  return text
    .split('\n')
    .map((line, index) => line.replaceAll('#', index + 1))
    .join('\n');
}
