// The corpus, with a gloss under each word.

import { $, download, fill, languageOf, line, make, pager, SIDES, tagOf } from "./elements.js";
import { address, go, near, state } from "./place.js";
import { ask, once, submitting } from "./server.js";

export const needs = { part: "aligner", model: "hmm", job: "gloss words" };

const choice = $("#glossed-side");
const input = $("#start-form input");

export const clear = () => fill($("#glossed"));

export async function show({ side: asked, start = "" }, isCurrent) {
  const side = asked === "target" ? "target" : "source";
  fill(choice, SIDES.map((one) => new Option(languageOf(one), one)));
  choice.value = side;
  input.value = start;
  clear();
  const { lines, previous, next } = await ask("page/interlinear", { query: { side, start } });
  if (!isCurrent()) return;
  const label = `Lines ${lines[0].line} to ${lines.at(-1).line}`;
  fill($("#glossed"),
    lines.map((one) => card(one, side)),
    pager(previous && near({ start: previous }), label, next && near({ start: next })));
  scrollTo(0, 0);
}

function card({ line: number, id, words, translation }, side) {
  const other = side === "source" ? "target" : "source";
  const word = ([text, gloss]) => make("span", {}, text, make("bdi", { className: "gloss", lang: tagOf(other) }, gloss));
  const href = address("align", { list: "search", text: number });
  return make("div", { className: "card" },
    make("a", { className: "note", href, title: "Correct its links" }, make("bdi", {}, id || `Line ${number}`)),
    make("div", { className: "source-words", dir: "auto", lang: tagOf(side) }, words.map(word)),
    make("i", {}, line(other, translation)));
}

const showChosen = () => go(address("interlinear", { side: choice.value, start: input.value }));
choice.onchange = showChosen;
$("#start-form").onsubmit = submitting(showChosen);
for (const button of document.querySelectorAll("[data-format]")) {
  const { format } = button.dataset;
  button.onclick = once(async () => {
    const name = `${state.database.name}.${format}`;
    download(name, await ask(`page/interlinear/${format}`, { query: { side: choice.value } }));
  });
}
