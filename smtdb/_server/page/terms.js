// A key term's renderings, and the places that have none of them.

import { $, counted, example, fill, languageOf, make, note, pager } from "./elements.js";
import { address, go, near, place } from "./place.js";
import { ask, submitting } from "./server.js";

export const needs = { part: "aligner", model: "hmm", job: "find renderings" };

const PLACES_ON_A_PAGE = 20;
const COMMAS = /[,，、،]/;

export const clear = () => fill($("#report"));

export async function show({ term = "", renderings = "", side, page = 1 }, isCurrent) {
  clear();
  $("#term").value = term;
  $("#renderings").value = renderings;
  $("#term").focus();
  if (!term) return;
  const given = renderings.split(COMMAS).map((text) => text.trim()).filter(Boolean);
  const query = [["term", term], ...(side ? [["side", side]] : []), ...given.map((text) => ["rendering", text])];
  const report = await ask("terms", { query });
  if (isCurrent()) fill($("#report"), shown(report, given.length > 0, Number(page)));
}

function shown({ side, term, pairs, renderings, lacking }, areGiven, page) {
  const texts = renderings.map((one) => one.text);
  const row = (one) => make("tr", {},
    make("td", {}, make("bdi", {}, one.text)),
    make("td", {}, make("meter", { value: one.pairs, max: pairs })),
    make("td", {}, counted(one.pairs, "pair")),
    make("td", {}, texts.length > 1
      && make("a", { href: near({ renderings: texts.filter((text) => text !== one.text).join(", "), page: null }) }, "Not right")));
  const pages = Math.ceil(lacking.length / PLACES_ON_A_PAGE);
  return make("div", { className: "card entry" },
    make("h2", {}, make("bdi", {}, term), " ", make("span", { className: "note" }, `${languageOf(side)} · in ${counted(pairs, "pair")}`)),
    make("h3", { className: "caption" }, areGiven ? "Your renderings" : "The renderings that the links show"),
    texts.length ? make("table", {}, renderings.map(row)) : note("The links show none more than once."),
    make("h3", { className: "caption" }, `${counted(lacking.length, "place")} without any of them`),
    lacking.slice((page - 1) * PLACES_ON_A_PAGE, page * PLACES_ON_A_PAGE).map(example),
    pager(page > 1 && near({ page: page - 1 }), `Page ${page} of ${pages}`, page < pages && near({ page: page + 1 })));
}

$("#term-form").onsubmit = submitting(() => {
  const term = $("#term").value;
  const side = term === place().term && place().side;
  go(address("terms", { term, side, renderings: $("#renderings").value }));
});
