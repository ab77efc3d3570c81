// Making and filling elements. Strings only ever become text nodes, never markup.

export const $ = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

export function svg(tag, attributes = {}, ...children) {
  const made = document.createElementNS($("icons").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const icon = (name) => svg("svg", {}, svg("use", { href: `#i-${name}` }));

const unwritten = new Map(); // while the page is hidden

/** Leaves unchanged text alone, which spares the layout and a screen reader. */
export function write(target, text) {
  if (document.hidden) unwritten.set(target, text);
  else if (target.textContent !== text) target.textContent = text;
}

globalThis.document?.addEventListener("visibilitychange", () => {
  if (document.hidden) return;
  for (const [target, text] of unwritten) write(target, text);
  unwritten.clear();
});

export const press = (button, isPressed) => button.setAttribute("aria-pressed", isPressed);

export const tableRows = (rows) =>
  rows.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
