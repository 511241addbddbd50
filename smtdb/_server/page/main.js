// Show the screen that the address names.

import * as align from "./align.js";
import * as check from "./check.js";
import { $, counted, fill, make } from "./elements.js";
import * as interlinear from "./interlinear.js";
import * as lookup from "./lookup.js";
import { address, go, place, state, stay } from "./place.js";
import * as saved from "./saved.js";
import { acting, ask, hasKey, keepKey, showProblem, submitting } from "./server.js";
import * as terms from "./terms.js";
import * as translate from "./translate.js";

// Each has `needs`, and `show(place, isCurrent)`. An answer that comes when the user has moved on is not current.
const screens = { translate, check, align, lookup, terms, interlinear, saved };
const lastAddresses = new Map();
let visits = 0;

async function refresh() {
  const visit = ++visits;
  const isCurrent = () => visit === visits;
  const databases = await servedDatabases();
  if (!databases || !isCurrent()) return;
  chooseDatabase(databases);
  const name = screenName();
  stay(address(name, place()));
  showFrame(name, databases);
  if (!$(`#${name}`).hidden) await screens[name].show(place(), isCurrent);
}

async function servedDatabases() {
  try {
    const databases = await ask("databases");
    $("#key").hidden = true;
    return databases;
  } catch (error) {
    if (error.status !== 403) throw error;
    $("#key").hidden = false;
    $("#key input").focus();
    if (hasKey()) throw new Error("That is not this server's API key.");
    return null;
  }
}

function chooseDatabase(databases) {
  if (!databases.length) throw new Error("The server's databases have been moved or deleted. Start it again.");
  const wanted = place().database;
  const found = databases.find((one) => one.name === wanted);
  const before = state.database?.name;
  state.database = found ?? databases[0];
  if (state.database.name !== before) {
    for (const screen of Object.values(screens)) screen.clear();
  }
  if (wanted && !found) {
    showProblem(`${wanted} is not served any more. This is ${state.database.name}.`);
    stay(address(place().screen));
  }
}

function screenName() {
  const { screen } = place();
  if (Object.hasOwn(screens, screen)) return screen;
  return !state.database.decoder && state.database.aligner ? "align" : "translate";
}

function showFrame(name, databases) {
  const { database } = state;
  fill($("#database"), databases.map((one) => new Option(`${one.name} · ${counted(one.pairs, "pair")}`, one.name)));
  $("#database").value = database.name;
  $("#database").hidden = false;
  $("#read-only").hidden = !database.read_only;
  document.body.classList.toggle("read-only", database.read_only);
  for (const link of document.querySelectorAll("nav a")) {
    const { screen } = link.dataset;
    link.href = lastAddresses.get(`${screen} ${database.name}`) ?? address(screen);
    link.ariaCurrent = screen === name ? "page" : null;
  }

  const { needs } = screens[name];
  const isAble = !needs || Boolean(database[needs.part]);
  for (const other in screens) $(`#${other}`).hidden = other !== name || !isAble;
  $("#lacking").hidden = isAble;
  if (isAble) return;
  fill($("#lacking"),
    make("h2", {}, `${database.name} has no model to ${needs.job} with`),
    make("p", {}, "Train one in a terminal, with the database's file for DB. The server can go on running."),
    make("pre", {}, `smtdb train DB --model ${needs.model}`),
    make("button", { className: "main", onclick: acting(refresh) }, "Check again"));
}

// A key may come in the address, which is then opened again without it.
function takeKeyFromAddress() {
  const url = new URL(document.URL);
  const key = url.searchParams.get("api_key") ?? url.searchParams.get("key") ?? decodeURIComponent(url.password);
  if (!key) return false;
  keepKey(key);
  location.replace(`${url.origin}${url.pathname}${url.search ? "" : "?"}${url.hash}`);
  return true;
}

$("nav").onclick = () => void lastAddresses.set(`${place().screen} ${state.database?.name}`, location.hash);
$("#database").onchange = (event) => go(address(place().screen, { database: event.target.value }));
$("#dismiss").onclick = () => showProblem(null);
$("#key").onsubmit = submitting(acting(() => {
  keepKey($("#key input").value);
  return refresh();
}));
addEventListener("hashchange", acting(refresh));
if (!takeKeyFromAddress()) acting(refresh)();
