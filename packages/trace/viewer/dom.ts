/** Text only ever enters the page through `append`, so it is never read as markup. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(onClick: (event: MouseEvent) => void, ...children: (Node | string)[]): HTMLElement {
  const made = element("button", "", ...children);
  made.addEventListener("click", onClick);
  return made;
}

export function find<Found extends Element>(root: ParentNode, selector: string, kind: new () => Found): Found {
  const found = root.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`The page has no ${selector}`);
  return found;
}

export const part = (root: ParentNode, selector: string): HTMLElement => find(root, selector, HTMLElement);
