// A box in which one translation is corrected and saved. What is typed in it is a draft until then.

import { draftsOf } from "./drafts.js";
import { fill, line, make, note, tagOf } from "./elements.js";
import { state } from "./place.js";
import { ask, once } from "./server.js";

export const keyOf = ({ source, context }) => JSON.stringify([source.trim(), context ?? ""]);
export const unsaved = () => draftsOf("translations");

// `entry` has the source, any context and plural, the `targets` to show, and what was `seen` to be saved.
export function correctionBox(entry, { onInput = () => {}, onSaved }) {
  const database = state.database.name;
  const drafts = unsaved();
  const key = keyOf(entry);
  const draft = drafts.get(key);
  let seen = draft?.seen ?? entry.seen;

  const boxes = (draft ?? entry).targets.map((text) => make("textarea", {
    value: text,
    dir: "auto",
    lang: tagOf("target"),
    ariaLabel: "Translation",
    readOnly: state.database.read_only,
    oninput: keepDraft,
  }));
  const typed = () => boxes.map((box) => box.value);
  const conflict = make("div", { className: "conflict", role: "alert" });
  const saveButton = make("button", { className: "save", onclick: once(() => send(typed())) }, "Save");
  const discardButton = make("button", { className: "discard", onclick: once(discard) }, "Discard changes");
  const forgetButton = make("button", { className: "forget", onclick: once(takeBack) }, "Take back");
  const status = make("span", { className: "note", role: "status" });

  function keepDraft() {
    const isChanged = typed().some((text, place) => text !== entry.targets[place]);
    const { source, context, plural } = entry;
    if (isChanged || entry.isOrphan) drafts.set(key, { source, context, plural, seen, targets: typed() });
    else drafts.delete(key);
    showState();
    onInput();
  }

  function showState() {
    const isDraft = Boolean(drafts.get(key));
    const isSaved = !isDraft && entry.seen.length > 0 && entry.isFromSaved;
    saveButton.classList.toggle("main", isDraft);
    saveButton.hidden = isSaved;
    saveButton.disabled = !typed().every((text) => text.trim());
    discardButton.hidden = !isDraft;
    forgetButton.hidden = !isSaved;
    status.textContent = isDraft ? "Not saved" : isSaved ? "Saved" : "";
    status.className = isDraft ? "doubt" : "good";
  }

  async function send(targets) {
    const body = { source: entry.source, context: entry.context ?? "", plural: entry.plural ?? "", targets, seen };
    const sent = JSON.stringify(typed());
    const answer = await ask("page/saved", { body, database });
    seen = answer.seen;
    const now = drafts.get(key);
    if (!answer.is_saved) return showConflict(now);
    // What was typed while the answer was awaited is still a draft.
    if (now && JSON.stringify(now.targets) !== sent) drafts.set(key, { ...now, seen });
    else drafts.delete(key);
    await onSaved();
  }

  function showConflict(now) {
    if (now) drafts.set(key, { ...now, seen });
    const what = seen.length ? "this has been saved for it elsewhere" : "its translation has been taken back elsewhere";
    fill(conflict,
      note(`Nothing was changed, since ${what}. To overrule that, press the button again.`),
      seen.map((text) => line("target", text)));
  }

  async function takeBack() {
    if (confirm("Take this saved translation back? That cannot be undone.")) await send([]);
  }

  function discard() {
    drafts.delete(key);
    return onSaved();
  }

  function saveByKeyboard(event) {
    const isSaveKey = event.key === "Enter" && (event.ctrlKey || event.metaKey);
    if (isSaveKey && !saveButton.hidden && !state.database.read_only) saveButton.click();
  }

  showState();
  return make("div", { className: "correction", onkeydown: saveByKeyboard },
    boxes, conflict, make("div", { className: "row saves" }, saveButton, discardButton, forgetButton, status));
}

// The drafts whose texts are not among those shown.
export function orphans(shownKeys, onSaved) {
  const rest = unsaved().all().filter((draft) => !shownKeys.has(keyOf(draft)));
  const card = (draft) => make("div", { className: "card halves" },
    make("div", {}, line("source", draft.source), draft.context && note(`Context: ${draft.context}`)),
    correctionBox({ ...draft, isOrphan: true }, { onSaved }));
  return rest.length > 0 && [make("h2", { className: "caption" }, "Other corrections that are not saved"), rest.map(card)];
}
