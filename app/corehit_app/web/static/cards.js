// The parts that answers are made of.

import { fill, html } from "./dom.js";

const FIRST_ROWS = 10;
export const MORE_ROWS = 200;
const MORE_TIME = 4;

export const lead = (...text) => html("p", { class: "empty" }, ...text);

export const part = (title, ...content) =>
  html("section", { class: "part" }, html("h3", {}, title), ...content);

export const notice = (kind, ...content) => html("p", { class: `notice ${kind}` }, ...content);

export function button(text, onClick, attributes) {
  const element = html("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", onClick);
  return element;
}

/** The warning on an incomplete answer, with a way to ask again for longer. */
export function cutShort(text, seconds, again) {
  const more = seconds * MORE_TIME;
  const label = `Try for ${more.toLocaleString("en")} s`;
  return notice("warning", text, " ", button(label, () => again(more)));
}

export const failure = (text, choices) =>
  notice("error", text, " ", button("Try again", () => choices.retry()));

export const rows = (items, row) => growing(html("dl", { class: "pairs" }), items, row);

/** The list, and a button that makes it longer. There may be millions of items. */
export function growing(list, items, row, firstCount = FIRST_ROWS) {
  const extend = (count) => {
    list.append(...items.slice(list.children.length, list.children.length + count).map(row));
    const left = items.length - list.children.length;
    more.hidden = !left;
    fill(more, `Show ${Math.min(left, MORE_ROWS)} more`);
  };
  const more = button("", () => {
    const shown = list.children.length;
    extend(MORE_ROWS);
    if (!more.hidden) return;
    list.children[shown].tabIndex = -1; // The button is gone, so the focus moves to what it showed.
    list.children[shown].focus();
  });
  extend(firstCount);
  return [list, more];
}

/** A test for names that have every word of the search, in either case. */
export function matching(search) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return (name) => words.every((word) => name.toLowerCase().includes(word));
}
