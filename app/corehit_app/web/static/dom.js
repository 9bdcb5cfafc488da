// Building the document. A string only ever becomes text, never markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, ...rest) => build(document.createElement(tag), ...rest);

export const svg = (tag, ...rest) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);

function build(element, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) {
    // The security policy forbids a style attribute, but not its properties.
    if (name === "style") element.style.cssText = value;
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat());
  return element;
}

/** Only the children that differ are replaced, so a refresh keeps what the user has selected. */
export function fill(parent, ...children) {
  const nodes = children
    .flat()
    .filter(Boolean)
    .map((child) => (child instanceof Node ? child : new Text(child)));
  const old = [...parent.childNodes];
  nodes.forEach((node, index) => {
    if (!old[index]) parent.append(node);
    else if (!old[index].isEqualNode(node)) old[index].replaceWith(node);
  });
  old.slice(nodes.length).forEach((node) => node.remove());
}

/** One term of a description list. Either side may be a user's text, and run right to left. */
export const pair = (term, ...description) =>
  html("div", {}, html("dt", { dir: "auto" }, term), html("dd", { dir: "auto" }, ...description));

/** A listener that runs one action at a time, and shows its failure in `notice`. */
export function acting(button, notice, action) {
  return async (event) => {
    event.preventDefault();
    if (button.ariaDisabled) return;
    button.ariaDisabled = "true"; // Unlike `disabled`, it keeps the keyboard's focus.
    fill(notice);
    try {
      await action();
    } catch (error) {
      fill(notice, error.message);
      notice.classList.toggle("passing", Boolean(error.mayPass));
    }
    button.ariaDisabled = null;
  };
}

/**
 * If `redraw` takes away the focused element of `area`, its twin by `data-key` and value gets the
 * focus, or another of that key, or `otherwise`.
 */
export function keepingFocus(area, otherwise, redraw) {
  const focused = area.contains(document.activeElement) ? document.activeElement : null;
  redraw();
  if (!focused || (focused.isConnected && !focused.hidden)) return;
  const { key } = focused.dataset;
  const kin = [...area.querySelectorAll("[data-key]")].filter(({ dataset }) => dataset.key === key);
  const twin = kin.find(({ name, value }) => name === focused.name && value === focused.value);
  (twin ?? kin[0] ?? otherwise).focus({ preventScroll: true });
}
