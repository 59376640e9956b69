// A link that opens a line in an editor. That takes an absolute path, which the report must not hold. So the project is
// taken to be in the page's own folder, and the reader can name another, which only their browser keeps.

import { element } from './dom.js';
import type { Selection } from './page.js';

const EDITORS: Record<string, (path: string, line: number) => string> = {
  'VS Code': (path, line) => `vscode://file${path}:${line}`,
  Cursor: (path, line) => `cursor://file${path}:${line}`,
  Zed: (path, line) => `zed://file${path}:${line}`,
  WebStorm: (path, line) => `webstorm://open?file=${path}&line=${line}`,
};

const settings = {
  editor: 'VS Code',
  folder: location.protocol === 'file:' ? decodeURIComponent(new URL('.', location.href).pathname) : '',
};
const KEY = `linetick ${location.pathname}`;

/** A browser may refuse storage to a local file. The settings then last until the page is closed. */
function withStorage(use: (storage: Storage) => void): void {
  try {
    use(localStorage);
  } catch {
    // See above.
  }
}

withStorage((storage) => void Object.assign(settings, JSON.parse(storage.getItem(KEY) ?? '{}')));

function addressOf({ file, line }: Selection): string {
  const encoded = (path: string): string =>
    path
      .toWellFormed()
      .split(/[\\/]/)
      .filter(Boolean)
      .map((part) => encodeURIComponent(part).replace('%3A', ':'))
      .join('/');
  const { pathname } = new URL(`file:///${encoded(`${settings.folder}/${file.path}`)}`);
  return (EDITORS[settings.editor] ?? EDITORS['VS Code'])(pathname, line);
}

export function editorLink(selection: Selection): HTMLElement | string {
  if (selection.file.profile.onlyInMap || selection.file.path.startsWith('~/')) return '';
  const link = element('a', '', 'Open in the editor');
  const editor = element('select', '', ...Object.keys(EDITORS).map((name) => element('option', '', name)));
  const folder = element('input', '');
  Object.assign(editor, { value: settings.editor, ariaLabel: 'Editor' });
  Object.assign(folder, {
    value: settings.folder,
    ariaLabel: 'The folder that the script ran in',
    placeholder: 'The folder that the script ran in',
  });
  const form = element('details', '', element('summary', 'aside', 'Settings'), editor, folder);
  form.addEventListener('input', () => {
    Object.assign(settings, { editor: editor.value, folder: folder.value });
    withStorage((storage) => storage.setItem(KEY, JSON.stringify(settings)));
    link.href = addressOf(selection);
  });
  link.href = addressOf(selection);
  return element('div', 'editor', link, form);
}
