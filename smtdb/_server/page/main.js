// Choose a database and a screen.

import * as align from "./align.js";
import { $, ask, counted, make, reporting, state } from "./common.js";
import * as lookup from "./lookup.js";
import * as translate from "./translate.js";

const screens = { translate, align, lookup };
const opened = new Set();

async function refresh() {
  let databases;
  try {
    databases = await ask("databases");
  } catch (error) {
    $("#key").hidden = error.status !== 403;
    if (error.status !== 403 || sessionStorage.key) throw error;
    return $("#key input").focus();
  }
  const before = state.database?.name;
  state.database = databases.find((one) => one.name === sessionStorage.database) ?? databases[0];
  if (state.database.name !== before) opened.clear();
  const options = databases.map((one) => new Option(`${one.name} · ${counted(one.pairs, "pair")}`, one.name));
  $("#database").replaceChildren(...options);
  Object.assign($("#database"), { value: state.database.name, hidden: false });
  $("#key").hidden = true;
  $("#read-only").hidden = !state.database.read_only;
  document.body.classList.toggle("read-only", state.database.read_only);
  await show();
}

async function show() {
  const { decoder, aligner, name: database } = state.database;
  const asked = location.hash.slice(1);
  const name = Object.hasOwn(screens, asked) ? asked : !decoder && aligner ? "align" : "translate";
  const { part, model, job } = screens[name].needs;
  const isAble = Boolean(state.database[part]);
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  for (const other in screens) $(`#${other}`).hidden = other !== name || !isAble;
  $("#lacking").hidden = isAble;
  $("#lacking").replaceChildren(
    make("h2", {}, `${database} has no model to ${job} with`),
    make("p", {}, "Train one in a terminal, with the database's file for DB. The server can go on running."),
    make("pre", {}, `smtdb train DB --model ${model}`),
    make("button", { className: "main", onclick: reporting(refresh) }, "Check again"),
  );
  if (isAble && !opened.has(name)) {
    opened.add(name);
    await screens[name].open();
  }
}

function choose(name, value) {
  sessionStorage[name] = value;
  return refresh();
}

$("#database").onchange = reporting((event) => choose("database", event.target.value));
$("#key").onsubmit = reporting((event) => (event.preventDefault(), choose("key", $("#key input").value)));
addEventListener("hashchange", reporting(refresh));
reporting(refresh)();
