// A dictionary and a concordance: a text's translations, and all its examples, by pages.

import { $, counted, example, fill, languageOf, make, note, pager, percent, tagOf } from "./elements.js";
import { address, go, near } from "./place.js";
import { ask, submitting } from "./server.js";

export const needs = { part: "aligner", model: "hmm", job: "look words up" };

const EXAMPLES_ON_A_PAGE = 20;
const input = $("#word-form input");
const otherSide = (side) => (side === "source" ? "target" : "source");

export const clear = () => fill($("#entries"));

export async function show({ word = "", side, page = 1 }, isCurrent) {
  clear();
  input.value = word;
  input.focus();
  if (!word) return;
  const matches = await ask("page/words", { query: { text: word } });
  if (!isCurrent()) return;
  if (matches.total > 1) return fill($("#entries"), wordList(matches));
  const entries = await ask("lookup", { query: { word, page } });
  if (!isCurrent()) return;
  const ofSide = entries.filter((one) => one.side === side);
  const commonestFirst = (ofSide.length ? ofSide : entries).sort((one, other) => other.pairs - one.pairs);
  fill($("#entries"), commonestFirst.map((one) => entry(one, Number(page))));
  scrollTo(0, 0);
}

function link(word, side) {
  return make("a", { href: address("lookup", { word, side }), dir: "auto", lang: tagOf(side) }, word);
}

function wordList({ total, words }) {
  const title = words.length < total ? `The commonest ${words.length} of ${counted(total, "word")}` : counted(total, "word");
  const item = (one) => make("span", {}, link(one.word, one.side), " ", make("span", { className: "note" }, one.count));
  return make("div", { className: "card" },
    make("h2", { className: "caption" }, title),
    make("div", { className: "word-list" }, words.map(item)));
}

function table(title, rows) {
  return rows.length > 0 && make("div", {}, make("h3", { className: "caption" }, title), make("table", {}, rows));
}

function entry({ side, word, pairs, translations, phrases, examples }, page) {
  const other = otherSide(side);
  const translation = (one) => make("tr", {},
    make("td", {}, link(one.word, other)),
    make("td", {}, make("meter", { value: one.p })),
    make("td", {}, percent(one.p)),
    make("td", { className: "note" }, one.count >= 0.5 && counted(Math.round(one.count), "time")));
  const phrase = (one) => make("tr", {}, make("td", {}, link(one[side], side)), make("td", {}, link(one[other], other)));
  const pages = Math.ceil(pairs / EXAMPLES_ON_A_PAGE);
  const previous = page > 1 && near({ side, page: page - 1 });
  const next = page < pages && near({ side, page: page + 1 });
  return make("div", { className: "card entry" },
    make("div", { className: "row apart" },
      make("h2", {}, make("bdi", {}, word), " ", make("span", { className: "note" }, `${languageOf(side)} · in ${counted(pairs, "pair")}`)),
      pairs > 0 && make("a", { href: address("terms", { term: word, side }) }, "Where is it rendered otherwise?")),
    make("div", { className: "halves" },
      table("Translations", translations.map(translation)) || note("It is linked to nothing."),
      table("Longer phrases", phrases.filter((one) => one[side] !== word).map(phrase))),
    examples.length > 0 && make("h3", { className: "caption" }, "Examples"),
    examples.map(example),
    pager(previous, `Page ${page} of ${pages}`, next));
}

$("#word-form").onsubmit = submitting(() => go(address("lookup", { word: input.value })));
