// Type, see where the translation came from, correct it and save it.

import { $, ask, languageOf, latestOnly, line, make, marked, percent, reporting, state } from "./common.js";

export const needs = { part: "decoder", model: "phrase", job: "translate" };

const [source, target, button] = [$("#source"), $("#target"), $("#remember")];
const translation = latestOnly();
let timer, translated = null; // The source that the target is for.

export function open() {
  [source, target].forEach((box, side) => {
    box.labels[0].textContent = languageOf(side);
    box.lang = state.database.languages[side] ?? "";
  });
  source.focus();
  return update();
}

async function update() {
  const text = source.value, before = target.value;
  const found = await translation("page/translation", { body: { source: text } });
  if (!found || text !== source.value) return;
  if (target.value === before) target.value = found.target; // Else it is being typed in.
  translated = text;
  $("#parts").replaceChildren(...found.parts.filter((part) => part.source.trim()).map(explained));
  enable();
}

function enable() {
  button.disabled = translated !== source.value || !source.value.trim() || !target.value.trim();
}

function explained(part) {
  const ways = {
    exact: "From the memory",
    near: `By the decoder, beside a near match, ${percent(part.similarity)} alike`,
    decoded: "By the decoder",
  };
  const { pair } = part;
  const place = pair && (pair.line ? `${pair.corpus}, line ${pair.file_line}` : pair.corpus);
  return make("div", { className: "card part" },
    make("div", { className: "row" },
      make("span", { className: `badge ${part.match}` }, ways[part.match]),
      make("bdi", { className: "note" }, place)),
    part.alignment ? linked(part) : [line(0, part.source), line(1, part.target)],
    part.findings.map((finding) => make("p", { className: "note" }, `${finding.kind}: ${finding.message}`)),
    part.match === "near" && make("blockquote", {}, line(0, pair.source), line(1, pair.target)));
}

// Words that belong together share a colour, and light up together.
function linked({ source, target, alignment }) {
  const group = [new Map(), new Map()];
  for (const link of alignment.links) {
    const own = group[0].get(link.source) ?? group[1].get(link.target) ?? new Set(group[0].values()).size;
    group[0].set(link.source, own);
    group[1].set(link.target, own);
  }
  const words = [];
  const light = (own) => words.forEach(([word, its]) => word.classList.toggle("lit", its === own));
  const wrap = (side) => (text, k) => {
    const own = group[side].get(k);
    if (own === undefined) return text;
    const word = make("span", { className: "word", tabIndex: side ? -1 : 0 }, text);
    word.style.setProperty("--hue", 220 + 67 * own);
    word.onpointerenter = word.onfocus = () => light(own);
    word.onpointerleave = word.onblur = () => light(null);
    words.push([word, own]);
    return word;
  };
  return [[source, alignment.source], [target, alignment.target]].map(([text, tokens], side) =>
    line(side, marked(text, tokens.map((token) => [token.start, token.end]), wrap(side))));
}

source.oninput = target.oninput = (event) => {
  $("#remembered").textContent = "";
  enable();
  if (event.target !== source) return;
  clearTimeout(timer);
  timer = setTimeout(reporting(update), 200);
};
button.onclick = reporting(async () => {
  await ask("page/memory", { body: { source: source.value, target: target.value } });
  $("#remembered").textContent = "Saved";
  await update();
});
$("#translate").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !state.database.read_only) button.click();
};
