import { readFile, stat } from 'node:fs/promises';
import { keeps } from './keep.mjs';

const paths = Array.from({ length: 30000 }, () => import.meta.filename);
if (keeps('sizes')) await Promise.all(paths.map((path) => stat(path))); // sizes
for (const path of keeps('loop') ? paths : []) await readFile(path, 'utf8'); // loop
