// A link that opens a line in an editor. That takes an absolute path, which the report must not hold. So the project is
// taken to be in the page's own folder, and the reader can name another, which only their browser keeps.

import { decoded, type Selection } from './address.js';
import { element } from './dom.js';
import { Settings } from './settings.js';

const EDITORS: Record<string, (path: string, line: number) => string> = {
  'VS Code': (path, line) => `vscode://file${path}:${line}`,
  Cursor: (path, line) => `cursor://file${path}:${line}`,
  Zed: (path, line) => `zed://file${path}:${line}`,
  WebStorm: (path, line) => `webstorm://open?file=${path}&line=${line}`,
};

const settings = new Settings(`linetick ${location.pathname}`, {
  editor: 'VS Code',
  folder: location.protocol === 'file:' ? decoded(new URL('.', location.href).pathname) : '',
});

function addressOf({ file, line }: Selection): string {
  const encoded = (path: string): string =>
    path
      .toWellFormed()
      .split(/[\\/]/)
      .filter(Boolean)
      .map((part) => encodeURIComponent(part).replace('%3A', ':'))
      .join('/');
  const { pathname } = new URL(`file:///${encoded(`${settings.values.folder}/${file.path}`)}`);
  return (EDITORS[settings.values.editor] ?? EDITORS['VS Code'])(pathname, line);
}

export function editorLink(selection: Selection): HTMLElement | string {
  if (selection.file.profile.onlyInMap || selection.file.path.startsWith('~/')) return '';
  const link = element('a', '', 'Open in the editor');
  const editor = element('select', '', ...Object.keys(EDITORS).map((name) => element('option', '', name)));
  const folder = element('input', '');
  Object.assign(editor, { value: settings.values.editor, ariaLabel: 'Editor' });
  Object.assign(folder, {
    value: settings.values.folder,
    ariaLabel: 'The folder that the script ran in',
    placeholder: 'The folder that the script ran in',
  });
  const form = element('details', '', element('summary', 'aside', 'Settings'), editor, folder);
  form.addEventListener('input', () => {
    settings.keep({ editor: editor.value, folder: folder.value });
    link.href = addressOf(selection);
  });
  link.href = addressOf(selection);
  return element('div', 'editor row wraps', link, form);
}
