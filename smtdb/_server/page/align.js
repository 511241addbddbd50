// Go through pairs, correct their links, and save them as gold.

import { draftsOf } from "./drafts.js";
import { $, download, fill, make, pager } from "./elements.js";
import { watchLearning } from "./learning.js";
import { showLinks } from "./links.js";
import { address, go, near, place, state, stay } from "./place.js";
import { acting, ask, once, submitting } from "./server.js";

export const needs = { part: "aligner", model: "hmm", job: "align" };

const NOTHING = {
  review: "Every pair has been corrected.",
  search: "No pair has that text. Those of over 200 tokens are left out.",
  gold: "No pairs are gold.",
  unsaved: "Nothing is unsaved.",
};
const BUTTON_OF_KEY = { enter: "#save", n: "#skip", u: "#undo" };

let pairs = [];
let current = null;
let hasMore = false;
let past = []; // For Undo: a pair, its draft before a step, and its gold if that step saved.

const drafts = () => draftsOf("links");
const linksOf = (pair) => drafts().get(pair.key)?.edited ?? pair.gold ?? pair.links;
const listName = () => (place().list in NOTHING ? place().list : "review");
const pageNumber = () => Number(place().page) || 1;

export function clear() {
  pairs = [];
  current = null;
  past = [];
  fill($("#pairs"));
  $("#editor").hidden = true;
}

export async function show({ text = "", line }, isCurrent) {
  current = null; // Nothing can be saved until the new list is on the screen.
  $("#editor").hidden = true;
  $("#search input").value = text;
  watchLearning();
  const isOfDrafts = listName() === "unsaved";
  const query = { kind: isOfDrafts ? "gold" : listName(), text, page: isOfDrafts ? 10 ** 6 : pageNumber() };
  const found = await ask("page/pairs", { query });
  if (!isCurrent()) return;
  // A draft remembers what gold it was made from.
  pairs = isOfDrafts ? drafts().all() : found.pairs.map((pair) => drafts().get(pair.key) ?? pair);
  pairs = pairs.map((pair) => ({ ...pair }));
  hasMore = found.has_more;
  $("#gold-count").textContent = found.gold;
  select(pairs.find((pair) => String(pair.line) === line) ?? pairs[0]);
}

// A list that comes late must not take the keys, or Enter would save a pair that nobody has seen.
function isTypingSearch() {
  const input = $("#search input");
  return document.activeElement === input && input.value !== (place().text ?? "");
}

function select(pair) {
  current = pair;
  $("#editor").hidden = !pair;
  if (pair) {
    stay(near({ line: pair.line }));
    showLinks(pair, linksOf(pair), !state.database.read_only && ((links) => edit(pair, links)));
    if (!isTypingSearch()) $("#links").focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  showList();
  $("#pairs [aria-current]")?.scrollIntoView({ block: "nearest" });
}

function setDraft(pair, edited, among = drafts()) {
  if (edited === undefined || edited === (pair.gold ?? pair.links)) among.delete(pair.key);
  else among.set(pair.key, { ...pair, edited });
}

function edit(pair, links) {
  past.push({ pair, edited: drafts().get(pair.key)?.edited });
  setDraft(pair, links);
  showList();
}

function stateOf(pair) {
  if (drafts().get(pair.key)) return { className: "edited", title: "Changed, and not saved" };
  if (pair.gold !== null) return { className: "gold", title: "Saved as gold" };
  return { className: "", title: "The model's links" };
}

function showList() {
  const item = (pair) => {
    const properties = { ...stateOf(pair), ariaCurrent: pair === current ? "true" : null, onclick: () => select(pair) };
    return make("li", {}, make("button", properties, make("span", { dir: "auto" }, pair.source.join(" "))));
  };
  fill($("#pairs"), pairs.length ? pairs.map(item) : make("li", { className: "note" }, NOTHING[listName()]));
  const previous = pageNumber() > 1 && near({ page: pageNumber() - 1, line: null });
  fill($("#pair-pages"), pager(previous, `List ${pageNumber()}`, hasMore && nextList()));
  for (const button of document.querySelectorAll("[data-list]")) {
    button.ariaPressed = String(button.dataset.list === listName());
  }
  $("#unsaved-count").textContent = drafts().all().length;
  $("#undo").disabled = !past.length;
  if (!current) return;
  $("#discard").hidden = !drafts().get(current.key);
  $("#remove").hidden = current.gold === null;
  $("#pair-state").textContent = [current.id || (current.line && `Line ${current.line}`), stateOf(current).title]
    .filter(Boolean).join(" · ");
}

// Pairs that have left the gold list have made room on this page for those of the next.
function nextList() {
  const hasShrunk = listName() === "gold" && pairs.some((pair) => pair.gold === null);
  return near({ page: pageNumber() + (hasShrunk ? 0 : 1), line: null, again: hasShrunk && Date.now() });
}

async function store(pair, links) {
  const among = drafts();
  const sent = among.get(pair.key)?.edited;
  const body = { source: pair.source.join(" "), target: pair.target.join(" "), links, seen: pair.gold };
  const answer = await ask("page/gold", { body });
  const edited = among.get(pair.key)?.edited;
  pair.gold = answer.seen;
  if (!answer.is_saved) {
    setDraft(pair, links ?? edited, among);
    if (pair === current) select(pair);
    throw new Error("Nothing was saved, since this pair's gold has been changed elsewhere. "
      + "Save again to overrule that, or discard your changes to see it.");
  }
  setDraft(pair, edited === sent ? undefined : edited, among); // It may have been edited meanwhile.
  if (pairs.includes(pair)) $("#gold-count").textContent = answer.gold;
}

// Returns whether the pair is still on the screen.
async function change(links) {
  const pair = current;
  const before = { pair, edited: drafts().get(pair.key)?.edited, gold: pair.gold };
  const steps = past;
  await store(pair, links);
  steps.push(before);
  if (pair !== current) showList();
  return pair === current;
}

function next() {
  const after = pairs[pairs.indexOf(current) + 1];
  if (after || !hasMore) select(after ?? current);
  else go(nextList());
}

async function undo() {
  const step = past.at(-1);
  const steps = past;
  if ("gold" in step) await store(step.pair, step.gold);
  if (steps !== past) return; // Another database is shown by now.
  steps.splice(steps.indexOf(step), 1);
  setDraft(step.pair, step.edited);
  pairs = pairs.map((pair) => (pair.key === step.pair.key ? step.pair : pair));
  if (!pairs.includes(step.pair)) pairs.unshift(step.pair);
  select(step.pair);
}

// A Latin letter counts as it is printed on its key, and any other by where its key is.
function buttonOf(event) {
  const key = /^[a-z]+$/i.test(event.key) ? event.key : event.code.replace("Key", "");
  return BUTTON_OF_KEY[key.toLowerCase()];
}

const withPair = (action) => once(() => current && action());

$("#save").onclick = withPair(async () => {
  const isShown = await change(linksOf(current));
  if (isShown && !drafts().get(current.key)) next();
});
$("#remove").onclick = withPair(async () => {
  if (await change(null)) select(current);
});
$("#discard").onclick = withPair(() => {
  edit(current, undefined);
  select(current);
});
$("#skip").onclick = withPair(next);
$("#undo").onclick = withPair(undo);
$("#links").addEventListener("keydown", (event) => {
  const button = buttonOf(event);
  if (!button || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  if (!state.database.read_only || button === "#skip") $(button).click();
});
for (const button of document.querySelectorAll("[data-list]")) {
  button.onclick = () => go(address("align", { list: button.dataset.list }));
}
$("#search").onsubmit = submitting(() => go(address("align", { list: "search", text: $("#search input").value })));
$("#download-gold").onclick = acting(async () => {
  const { name } = state.database;
  download(`${name}.gold.tsv`, await ask("page/gold"));
});
