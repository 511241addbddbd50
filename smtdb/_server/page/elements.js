// Make the page's elements. Users' text reaches the page only through make(), as text.

import { address, state } from "./place.js";

export const SIDES = ["source", "target"];
export const $ = (selector) => document.querySelector(selector);
export const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// A child that is false, null or empty is left out.
const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export function make(name, properties, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...present(children));
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...present(children));
}

export const note = (...children) => make("p", { className: "note" }, children);
export const tagOf = (side) => state.database.languages[SIDES.indexOf(side)] ?? "";

export function languageOf(side) {
  try {
    return new Intl.DisplayNames("en", { type: "language" }).of(tagOf(side));
  } catch {
    return tagOf(side) || (side === "source" ? "Source" : "Target");
  }
}

export function line(side, ...children) {
  return make("p", { dir: "auto", className: "text", lang: tagOf(side) }, children);
}

// A text, with wrap(part, number) in place of each range. The server counts code points.
export function marked(text, ranges, wrap = (part) => make("mark", {}, part)) {
  const letters = Array.from(text);
  const parts = [];
  let done = 0;
  for (const [number, [start, end]] of ranges.entries()) {
    if (end <= done) continue;
    const first = Math.max(start, done);
    parts.push(letters.slice(done, first).join(""), wrap(letters.slice(first, end).join(""), number));
    done = end;
  }
  return [...parts, letters.slice(done).join("")];
}

export function example(pair) {
  const place = pair.id || `Line ${pair.line}`;
  const href = address("align", { list: "search", text: pair.line });
  const link = make("a", { className: "note", href, title: "Correct its links" }, make("bdi", {}, place));
  const sides = SIDES.map((side) => line(side, marked(pair[side], pair[`${side}_marks`])));
  return make("blockquote", {}, link, sides);
}

// Links to the pages before and after, each of which is an address or null.
export function pager(previous, label, next) {
  if (!previous && !next) return null;
  return make("div", { className: "row apart pager" },
    previous ? make("a", { href: previous }, "← Previous") : make("span", {}),
    make("span", { className: "note" }, label),
    next ? make("a", { href: next }, "Next →") : make("span", {}));
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  make("a", { href, download: name }).click();
}
