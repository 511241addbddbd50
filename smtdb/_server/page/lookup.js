// A word's translations, phrases and examples.

import { $, counted, languageOf, latestOnly, line, make, marked, percent, reporting } from "./common.js";

export const needs = { part: "aligner", model: "hmm", job: "look words up" };

const input = $("#asking input"), entries = latestOnly();

export function open() {
  $("#entries").replaceChildren();
  input.focus();
}

const lookUp = reporting(async (word) => {
  input.value = word;
  $("#entries").replaceChildren();
  const found = await entries("lookup", { query: { word } });
  if (found) $("#entries").replaceChildren(...found.map(entry));
});

function table(title, rows) {
  const row = ([word, p, count]) => make("tr", {},
    make("td", {}, make("button", { className: "plain", dir: "auto", onclick: () => lookUp(word) }, word)),
    make("td", {}, make("meter", { value: p })),
    make("td", {}, percent(p)),
    make("td", { className: "note" }, count && counted(Math.round(count), "time")));
  return rows.length > 0 && make("div", {}, make("h3", { className: "caption" }, title), make("table", {}, rows.map(row)));
}

function entry({ side, word, count, translations, phrases, examples }) {
  const other = side === "source" ? "target" : "source";
  const example = (pair) => make("blockquote", {}, pair.id && make("bdi", { className: "note" }, pair.id), ["source", "target"].map((own, k) =>
    line(k, marked(pair[own], pair[`${own}_marks`], (text) => make("mark", {}, text)))));
  const facts = [languageOf(Number(side === "target")), count && counted(count, "time")];
  return make("div", { className: "card entry" },
    make("h2", {}, make("bdi", {}, word), " ", make("span", { className: "note" }, facts.filter(Boolean).join(" · "))),
    make("div", { className: "halves" },
      table("Translations", translations.map((one) => [one.word, one.p, one.count])),
      table("In phrases", phrases.map((one) => [one[other], one[`p_${other}`], one.count]))),
    examples.length > 0 && make("h3", { className: "caption" }, "Examples"),
    examples.map(example));
}

$("#asking").onsubmit = (event) => (event.preventDefault(), lookUp(input.value));
