import { project } from './project.mjs';

/** A project whose files are committed, but for those that it ignores. */
export function repository(files) {
  const here = project({ '.gitignore': 'node_modules\ndist\n.env', ...files });
  here.git = (...args) =>
    here.run('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args]).stdout;
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'First']]) here.git(...args);
  return here;
}

export const loop = (count) => `for (let i = 0; i < ${count}; i++)\n  Math.random();`;
export const ONCE = ['compare', '--max-time', '0'];
