// Type a text, see where each sentence's translation came from, correct it and save it.

import { correctionBox, keyOf, orphans, unsaved } from "./correction.js";
import { draftsOf } from "./drafts.js";
import { $, fill, languageOf, line, make, marked, note, percent, tagOf } from "./elements.js";
import { state } from "./place.js";
import { acting, ask } from "./server.js";

export const needs = { part: "decoder", model: "phrase", job: "translate" };

const SENTENCES_AT_ONCE = 5;
const PAUSE = 200; // Milliseconds without typing.
const SAVED = "saved corrections";
const UNSPACED_END = /[。！？]$/;

const source = $("#source");
const known = new Map(); // Each sentence's translation, with its card.
let parts = [];
let timer;
let updates = 0;

export function clear() {
  updates += 1;
  known.clear();
  parts = [];
  for (const id of ["#target", "#parts", "#orphans"]) fill($(id));
}

export function show() {
  clear();
  source.labels[0].textContent = languageOf("source");
  source.lang = tagOf("source");
  source.value = draftsOf("source").get("text")?.text ?? "";
  $("#target-language").textContent = languageOf("target");
  $("#target").lang = tagOf("target");
  source.focus();
  return update();
}

// Only the sentences that are new are translated, a few at a time.
async function update() {
  const thisUpdate = ++updates;
  const cut = source.value.trim() ? await ask("page/parts", { body: { sources: [source.value] } }) : [];
  if (thisUpdate !== updates) return;
  parts = cut;
  showParts();
  const lacking = sentences().filter((text) => !known.has(text));
  while (lacking.length) {
    const sources = lacking.splice(0, SENTENCES_AT_ONCE);
    const found = await ask("page/translations", { body: { sources } });
    if (thisUpdate !== updates) return;
    sources.forEach((text, place) => known.set(text, { target: found[place].target, card: card(text, found[place]) }));
    showParts();
  }
}

const sentences = () => [...new Set(parts.map((part) => part.text.trim()))].filter(Boolean);

// A card that is in its place is left there, so that its box keeps the cursor.
function showParts() {
  const cards = sentences().filter((text) => known.has(text)).map((text) => known.get(text).card);
  const list = $("#parts");
  for (const old of [...list.children]) {
    if (!cards.includes(old)) old.remove();
  }
  cards.forEach((one, place) => {
    if (list.children[place] !== one) list.insertBefore(one, list.children[place] ?? null);
  });
  const shownKeys = new Set(sentences().map((text) => keyOf({ source: text })));
  fill($("#orphans"), orphans(shownKeys, update));
  showWhole();
}

function showWhole() {
  const pieces = parts.map(({ text, gap }, place) => {
    const sentence = text.trim();
    const draft = unsaved().get(keyOf({ source: sentence }));
    const target = sentence && (draft?.targets[0] ?? known.get(sentence)?.target ?? "…");
    const isBetweenSentences = sentence && !gap.includes("\n") && place < parts.length - 1;
    if (!isBetweenSentences) return target + gap;
    return UNSPACED_END.test(target) ? target : target + (gap || " ");
  });
  $("#target").textContent = pieces.join("");
  $("#copy").hidden = !parts.length || sentences().some((text) => !known.has(text));
}

function card(text, found) {
  const { pair } = found;
  const isFromSaved = found.match === "exact" && pair?.corpus === SAVED;
  const entry = { source: text, targets: [found.target], seen: found.seen, isFromSaved };
  const onSaved = () => {
    known.delete(text);
    return update();
  };
  const place = pair && !isFromSaved && (pair.line ? `${pair.corpus}, line ${pair.file_line}` : pair.corpus);
  const [sourceLine, targetLine] = found.alignment ? linked(text, found) : [line("source", text)];
  return make("div", { className: "card halves part" },
    make("div", {},
      sourceLine,
      targetLine,
      make("div", { className: "row" },
        make("span", { className: `badge ${found.match}` }, isFromSaved ? "Your correction" : wayOf(found)),
        make("bdi", { className: "note" }, place)),
      found.findings.map((finding) => note(`${finding.kind}: ${finding.message}`)),
      found.match === "near" && make("blockquote", {}, line("source", pair.source), line("target", pair.target))),
    correctionBox(entry, { onInput: showWhole, onSaved }));
}

function wayOf({ match, similarity }) {
  if (match === "near") return `By the decoder, beside a near match, ${percent(similarity)} alike`;
  const ways = { exact: "From the memory", decoded: "By the decoder", mixed: "In parts" };
  return ways[match] ?? "Not translated";
}

// Words that belong together share a colour, and light up together.
function linked(text, { target, alignment }) {
  const groups = { source: new Map(), target: new Map() };
  for (const link of alignment.links) {
    const group = groups.source.get(link.source) ?? groups.target.get(link.target) ?? link.source;
    groups.source.set(link.source, group);
    groups.target.set(link.target, group);
  }
  const words = [];
  const light = (lit) => words.forEach(({ word, group }) => word.classList.toggle("lit", group === lit));

  function coloured(side, whole) {
    const wrap = (written, place) => {
      const group = groups[side].get(place);
      if (group === undefined) return written;
      const word = make("span", { className: "word" }, written);
      word.style.setProperty("--hue", 220 + 67 * group);
      word.onpointerenter = () => light(group);
      word.onpointerleave = () => light(null);
      words.push({ word, group });
      return word;
    };
    return line(side, marked(whole, alignment[side].map((token) => [token.start, token.end]), wrap));
  }

  return [coloured("source", text), coloured("target", target)];
}

source.oninput = () => {
  draftsOf("source").set("text", { text: source.value, isSafe: true });
  updates += 1;
  $("#copy").hidden = true;
  clearTimeout(timer);
  const { name } = state.database;
  timer = setTimeout(acting(() => name === state.database.name && update()), PAUSE);
};
$("#copy").onclick = acting(() => navigator.clipboard.writeText($("#target").textContent));
