// One pair's links, to edit. Each source word stands over the words that it is linked to.

import { $, fill, make, tagOf } from "./elements.js";

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
const POSSIBLE = "?";
const SURE = "-";

const isRightToLeft = (words) => 2 * words.filter((word) => RIGHT_TO_LEFT.test(word)).length > words.length;

// Links are written "0-0 1?2". onChange gets them after each edit; without it, they cannot be edited.
export function showLinks({ source, target, hints }, written, onChange) {
  const partners = source.map(() => new Map()); // The sign of each link, by its target word.
  for (const [, i, sign, j] of written.matchAll(/(\d+)([-?])(\d+)/g)) partners[i].set(Number(j), sign);
  let chosen = 0;
  let cursor = 0;

  const glosses = source.map(() => make("bdi", { className: "gloss", lang: tagOf("target") }));
  const sourceWords = source.map((word, i) =>
    make("span", { id: `source-${i}`, role: "radio", onclick: () => choose(i) }, make("bdi", {}, word), glosses[i]));
  const targetWords = target.map((word, j) =>
    make("bdi", { id: `target-${j}`, role: "checkbox", onclick: (event) => toggle(j, event) }, word));

  const linksOf = (i) => [...partners[i]].sort(([one], [other]) => one - other);

  function paint() {
    sourceWords.forEach((word, i) => {
      word.ariaChecked = String(i === chosen);
      const shown = linksOf(i).map(([j, sign]) => (sign === POSSIBLE ? `(${target[j]})` : target[j]));
      glosses[i].textContent = shown.join(" ") || "–";
    });
    targetWords.forEach((word, j) => {
      const sign = partners[chosen].get(j);
      const [, , p] = hints.find((hint) => hint[0] === chosen && hint[1] === j) ?? [];
      word.ariaChecked = sign === POSSIBLE ? "mixed" : String(Boolean(sign));
      word.classList.toggle("unlinked", !partners.some((links) => links.has(j)));
      word.classList.toggle("cursor", j === cursor);
      word.style.setProperty("--p", p ?? 0);
    });
    $("#links").setAttribute("aria-activedescendant", targetWords[cursor].id);
  }

  // The cursor goes to the word's first link, or else beside those of the word before.
  function choose(i) {
    chosen = i;
    cursor = linksOf(i)[0]?.[0] ?? cursor;
    paint();
  }

  function toggle(j, event) {
    cursor = j;
    if (onChange) {
      const sign = event.shiftKey ? POSSIBLE : SURE;
      if (partners[chosen].get(j) === sign) partners[chosen].delete(j);
      else partners[chosen].set(j, sign);
      onChange(source.flatMap((_, i) => linksOf(i).map(([partner, its]) => `${i}${its}${partner}`)).join(" "));
    }
    paint();
  }

  const around = (place, words) => (place + words.length) % words.length;
  const onward = isRightToLeft(source) ? -1 : 1;
  const actions = {
    ArrowRight: () => choose(around(chosen + onward, source)),
    ArrowLeft: () => choose(around(chosen - onward, source)),
    ArrowDown: () => (cursor = around(cursor + 1, target)),
    ArrowUp: () => (cursor = around(cursor - 1, target)),
    Space: (event) => toggle(cursor, event),
  };
  $("#links").onkeydown = (event) => {
    if (!actions[event.code] || event.altKey || event.metaKey) return;
    event.preventDefault();
    actions[event.code](event);
    paint();
  };

  const block = (side, words, elements) =>
    make("div", { className: `${side}-words`, lang: tagOf(side), dir: isRightToLeft(words) ? "rtl" : "ltr" }, elements);
  fill($("#links"), block("source", source, sourceWords), block("target", target, targetWords));
  choose(0);
}
