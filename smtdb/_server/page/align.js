// Go through pairs, correct their links, and save them as gold.

import { $, ask, latestOnly, make, reporting, state } from "./common.js";
import { showGrid } from "./grid.js";
import { watchLearning } from "./learning.js";

export const needs = { part: "aligner", model: "hmm", job: "align" };

const NOTHING = {
  review: "Every pair has been corrected.",
  search: "No pair has that text. Those of over 200 tokens are left out.",
  gold: "No gold pairs yet. Correct a pair's links, and save it.",
};
const listed = latestOnly();
let list, pairs, current, past, isBusy = false;

const textOf = (pair) => ({ source: pair.source.join(" "), target: pair.target.join(" ") });
const keyOf = (pair) => JSON.stringify([pair.source.join(""), pair.target.join("")]);
const linksOf = (pair) => pair.edited ?? pair.gold ?? pair.links ?? "";

export async function open() {
  [pairs, current, past] = [[], null, []];
  await Promise.all([fetchPairs({ kind: "review", turn: 0 }), watchLearning()]);
}

async function fetchPairs(query) {
  const found = await listed("page/pairs", { query });
  if (!found) return;
  const kept = query.turn ? pairs : [], known = new Set(kept.map(keyOf));
  const more = found.pairs.filter((pair) => !known.has(keyOf(pair)));
  [list, pairs] = [query, [...kept, ...more]];
  $("#more").hidden = found.pairs.length < 25;
  $("#gold-count").textContent = found.gold;
  select(more[0] ?? (query.turn ? current : null));
}

function select(pair) {
  current = pair;
  $("#editor").hidden = !pair;
  if (pair) {
    showGrid(pair, linksOf(pair), (links) => {
      past.push({ pair, edited: pair.edited });
      pair.edited = links;
      $("#saved").textContent = "";
      showList();
    });
    $("#grid").focus({ preventScroll: true });
  }
  showList();
  const item = $("#pairs [aria-current]");
  if (item) $("#pairs").scrollTop = item.offsetTop - $("#pairs").clientHeight / 2;
}

function showList() {
  const item = (pair) => make("li", {}, make("button", {
    className: pair.edited != null ? "edited" : pair.gold != null ? "gold" : "",
    title: pair.edited != null ? "Changed, and not saved" : pair.line ? `Line ${pair.line}` : "",
    ariaCurrent: pair === current ? "true" : null,
    onclick: () => (($("#saved").textContent = ""), select(pair)),
  }, make("span", { dir: "auto" }, textOf(pair).source)));
  $("#pairs").replaceChildren(...(pairs.length ? pairs.map(item) : [make("li", { className: "note" }, NOTHING[list.kind])]));
  for (const button of document.querySelectorAll("[data-kind]")) button.ariaPressed = button.dataset.kind === list.kind;
  $("#undo").disabled = !past.length;
  $("#remove").hidden = current?.gold == null;
}

// One at a time, so that a key that is held down cannot save a pair unseen.
function alone(action) {
  return reporting(async () => {
    if (isBusy) return;
    isBusy = true;
    await action().finally(() => (isBusy = false));
  });
}

async function store(pair, links, message) {
  $("#gold-count").textContent = await ask("page/gold", { body: { ...textOf(pair), links } });
  [pair.links, pair.gold, pair.edited] = [pair.links ?? pair.gold, links, null];
  $("#saved").textContent = message;
}

async function change(links, message) {
  const before = { pair: current, edited: current.edited, gold: current.gold };
  await store(current, links, message);
  past.push(before);
}

async function next() {
  const after = pairs[pairs.indexOf(current) + 1];
  if (after || $("#more").hidden) select(after ?? current);
  else await more();
}

const more = () => fetchPairs({ ...list, turn: list.turn + 1 });

$("#save").onclick = alone(async () => (await change(linksOf(current), "Saved"), next()));
$("#remove").onclick = alone(async () => (await change(null, "Removed"), select(current)));
$("#skip").onclick = alone(next);
$("#more").onclick = alone(more);
$("#undo").onclick = alone(async () => {
  const last = past.at(-1);
  if ("gold" in last) await store(last.pair, last.gold, "Undone");
  last.pair.edited = past.pop().edited;
  select(pairs.find((pair) => keyOf(pair) === keyOf(last.pair) && Object.assign(pair, last.pair)) ?? last.pair);
});
$("#scroller").onkeydown = (event) => {
  const button = { enter: "#save", n: "#skip", u: "#undo" }[event.key.toLowerCase()];
  if (!button || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!state.database.read_only || button === "#skip") $(button).click();
};
for (const button of document.querySelectorAll("[data-kind]")) {
  button.onclick = reporting(() => fetchPairs({ kind: button.dataset.kind, turn: 0 }));
}
$("#search").onsubmit = reporting((event) => {
  event.preventDefault();
  return fetchPairs({ kind: "search", text: $("#search input").value, turn: 0 });
});
$("#download").onclick = reporting(async () => {
  const href = URL.createObjectURL(new Blob([await ask("page/gold")], { type: "text/tab-separated-values" }));
  make("a", { href, download: `${state.database.name}.gold.tsv` }).click();
});
addEventListener("beforeunload", (event) => {
  if (!state.database?.read_only && pairs?.some((pair) => pair.edited != null)) event.preventDefault();
});
