const STYLES = {
  plain: '',
  bold: '1',
  dim: '2',
  keyword: '35',
  string: '32',
  number: '36',
  comment: '2;3',
  good: '32',
  warm: '33',
  hot: '1;31',
  waiting: '34',
};

export type Style = keyof typeof STYLES;
export type Paint = (style: Style, text: string) => string;

/** Only the sixteen basic colours, which follow the terminal's theme. */
export function painter(color: boolean | undefined): Paint {
  return (style, text) =>
    color && STYLES[style] && text.trim() ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

export function heatStyle(share: number): Style {
  return share >= 0.2 ? 'hot' : share >= 0.03 ? 'warm' : 'plain';
}
