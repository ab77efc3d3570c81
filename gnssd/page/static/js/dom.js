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

/** Leaves unchanged text alone, which spares the layout and a screen reader. */
export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export const press = (button, isPressed) => button.setAttribute("aria-pressed", isPressed);

export const tableRows = (rows) =>
  rows.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
