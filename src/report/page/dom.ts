export type Child = Node | string | false | undefined;

/** Strings become text nodes. Nothing on the page is ever parsed as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter((child) => child !== false && child !== undefined));
  return node;
}

export function byId(id: string): HTMLElement {
  return document.getElementById(id)!;
}

export function button(className: string, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const node = element('button', className, ...children);
  node.addEventListener('click', onClick);
  return node;
}

/** Makes a row of buttons, and returns a function that shows one of them as pressed. */
export function fillSwitch<T extends string>(
  container: HTMLElement,
  names: T[],
  onChoose: (name: T) => void,
): (chosen: T) => void {
  const buttons = names.map((name) => button('', () => onChoose(name), name));
  container.replaceChildren(...buttons);
  return (chosen) => buttons.forEach((node, index) => (node.ariaPressed = String(names[index] === chosen)));
}

/** Whether a key is meant for a field, or for the browser. */
export function isTaken({ target, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  return ctrlKey || metaKey || altKey || (target as Element).matches('input, select');
}

/** The page's policy forbids a `style` attribute, and allows this. */
export function styled(node: HTMLElement, style: Record<string, string | number>): HTMLElement {
  for (const [name, value] of Object.entries(style)) node.style.setProperty(name, String(value));
  return node;
}
