// List the saved translations, to replace them, take them back, or add one.

import { correctionBox, keyOf, orphans } from "./correction.js";
import { draftsOf } from "./drafts.js";
import { $, counted, fill, line, make, note, pager } from "./elements.js";
import { address, go, near } from "./place.js";
import { ask, once, submitting } from "./server.js";

const search = $("#saved-form input");
const form = $("#adding form");
const FIELDS = ["source", "target", "plural", "context"];
const typed = () => Object.fromEntries(FIELDS.map((name) => [name, form.elements[name].value]));

export function clear() {
  fill($("#translations"));
  fill($("#saved-count"));
}

export async function show({ text = "", page = 1 }, isCurrent) {
  search.value = text;
  const draft = draftsOf("new translation").get("form");
  for (const name of FIELDS) form.elements[name].value = draft?.[name] ?? "";
  $("#adding").open ||= Boolean(draft);
  const found = await ask("page/saved", { query: { text, page } });
  if (!isCurrent()) return;
  $("#saved-count").textContent = counted(found.total, "translation");
  const previous = found.page > 1 && near({ page: found.page - 1 });
  const next = found.page < found.pages && near({ page: found.page + 1 });
  const nothing = text ? "No saved translation has that text." : "Nothing is saved yet.";
  fill($("#translations"),
    found.total ? found.translations.map(card) : note(nothing),
    pager(previous, `Page ${found.page} of ${found.pages}`, next),
    orphans(new Set(found.translations.map(keyOf)), showAfresh));
}

const showAfresh = () => go(location.hash);

function card(saved) {
  const entry = { ...saved, targets: saved.forms ?? [saved.target], isFromSaved: true };
  return make("div", { className: "card halves" },
    make("div", {},
      line("source", saved.source),
      saved.plural && line("source", saved.plural),
      saved.context && note(`Context: ${saved.context}`)),
    correctionBox(entry, { onSaved: showAfresh }));
}

form.oninput = () => {
  const drafts = draftsOf("new translation");
  if (Object.values(typed()).some(Boolean)) drafts.set("form", typed());
  else drafts.delete("form");
};
form.onsubmit = once(async () => {
  const drafts = draftsOf("new translation");
  const { target, ...rest } = typed();
  const targets = rest.plural ? target.trim().split("\n") : [target];
  const answer = await ask("page/saved", { body: { ...rest, targets, seen: [] } });
  if (!answer.is_saved) throw new Error("That text has a saved translation already. Search for it, and change it there.");
  drafts.delete("form");
  go(address("saved"));
});
$("#saved-form").onsubmit = submitting(() => go(address("saved", { text: search.value })));
