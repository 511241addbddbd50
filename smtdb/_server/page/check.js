// Open a file, go through its findings, mend or accept each, and download it.

import { draftsOf } from "./drafts.js";
import { $, counted, download, fill, line, make, marked, note, pager, tagOf } from "./elements.js";
import { address, go, near, place } from "./place.js";
import { acting, ask, once } from "./server.js";

export const needs = { part: "aligner", model: "hmm", job: "check" };

const PAIRS_ON_A_PAGE = 20;
const MOST_BYTES = 5_000_000;

// The open work: its files, and by the number of a pair, its mend and what is typed but not yet a mend.
// `accepted` has a record for each accepted finding. `isSafe` says that nothing is new since a download.
const drafts = () => draftsOf("check");
const work = () => drafts().get("work");
let checked = null; // The server's last answer.

function change(changes, among = drafts()) {
  const now = { ...among.get("work"), ...changes };
  const isSafe = !now.hasNewMends && !now.hasNewAccepted && !Object.keys(now.typed).length;
  among.set("work", { ...now, isSafe });
}

export function clear() {
  checked = null;
  fill($("#findings"));
  $("#check-tools").hidden = true;
}

export async function show(_, isCurrent) {
  if (!work()) {
    clear();
    return fill($("#findings"), note("Open a catalogue, a table of pairs, or an app's translation with its source."));
  }
  if (!checked) {
    $("#check-tools").hidden = false;
    const found = await ask("page/files/findings", { body: work() });
    if (!isCurrent()) return;
    checked = found;
  }
  showFindings();
  scrollTo(0, 0);
}

const openFindings = (pair) => pair.findings.filter((finding) => !work().accepted[finding.fingerprint]);

function showTally() {
  const open = checked.pairs.filter((pair) => openFindings(pair).length);
  const { files, mends, accepted } = work();
  $("#tally").textContent = `${files.at(-1).name}: ${counted(checked.total, "pair")}, ${open.length} with findings, `
    + `${Object.keys(mends).length} mended; ${counted(Object.keys(accepted).length, "finding")} accepted`;
  $("#download-accepted").hidden = !Object.keys(accepted).length;
}

function showFindings() {
  const pages = Math.max(1, Math.ceil(checked.pairs.length / PAIRS_ON_A_PAGE));
  const page = Math.min(Number(place().page) || 1, pages);
  const shown = checked.pairs.slice((page - 1) * PAIRS_ON_A_PAGE, page * PAIRS_ON_A_PAGE);
  $("#check-tools").hidden = false;
  showTally();
  fill($("#findings"),
    checked.notes.length > 0 && make("div", { className: "card" }, checked.notes.map((text) => note(`Warning: ${text}`))),
    shown.length ? shown.map(card) : note("Nothing was found."),
    pager(page > 1 && near({ page: page - 1 }), `Page ${page} of ${pages}`, page < pages && near({ page: page + 1 })));
}

function card(pair) {
  const { number } = pair;
  const open = openFindings(pair);
  const withMarks = (side) => {
    const ranges = open.flatMap((finding) => finding[side]).sort(([one], [other]) => one - other);
    return line(side, marked(pair[side], ranges));
  };
  const box = make("textarea", { value: work().typed[number] ?? pair.target, dir: "auto", lang: tagOf("target"), ariaLabel: "Translation" });
  const mendButton = make("button", { className: "main mend", onclick: once(() => mend(number, box.value)) }, "Mend");
  const undoButton = make("button", { className: "unmend", onclick: once(() => mend(number, undefined)) }, "Undo the mend");
  const isMended = number in work().mends;
  mendButton.disabled = box.value === pair.target;
  box.oninput = () => {
    mendButton.disabled = box.value === pair.target;
    change({ typed: withValue(work().typed, number, mendButton.disabled ? undefined : box.value) });
  };
  box.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) mendButton.click();
  };
  return make("div", { id: `pair-${number}`, className: `card halves ${open.length ? "" : "settled"}` },
    make("div", {},
      note(make("bdi", {}, [`Line ${pair.file_line}`, pair.id].filter(Boolean).join(" · "))),
      withMarks("source"),
      withMarks("target"),
      pair.findings.map((finding) => findingRow(pair, finding))),
    make("div", { className: "correction" },
      box,
      make("div", { className: "row" }, mendButton, isMended && [undoButton, make("span", { className: "good" }, "Mended")])));
}

function findingRow(pair, { fingerprint, kind, severity, message }) {
  const isAccepted = Boolean(work().accepted[fingerprint]);
  const record = { fingerprint, kind, file: pair.file, source: pair.source, target: pair.target };
  const toggle = () => {
    change({ accepted: withValue(work().accepted, fingerprint, isAccepted ? undefined : record), hasNewAccepted: true });
    $(`#pair-${pair.number}`).replaceWith(card(pair));
    showTally();
  };
  return make("div", { className: `finding ${isAccepted ? "accepted" : severity}` },
    make("span", {}, make("b", {}, `${severity}: ${kind}. `), message),
    make("button", { className: "plain accept", onclick: toggle }, isAccepted ? "Accepted; undo" : "Accept"));
}

function withValue(object, key, value) {
  const { [key]: _, ...others } = object;
  return value === undefined ? others : { ...others, [key]: value };
}

// A mend counts once the file reads back with it. Mends are made one after another.
let lastMend = Promise.resolve();

function mend(number, text) {
  const among = drafts();
  const { files } = work();
  const made = lastMend.then(async () => {
    const mends = withValue(among.get("work").mends, number, text);
    const found = await ask("page/files/findings", { body: { files, mends } });
    if (work()?.files !== files) return;
    const { typed } = work();
    change({ mends, typed: withValue(typed, number, typed[number] === text ? undefined : typed[number]), hasNewMends: true });
    checked = found;
    showFindings();
  });
  lastMend = made.catch(() => {});
  return made;
}

async function read(file) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is too large for the page. Check it with: smtdb check DB FILE`);
  const reader = new FileReader();
  await new Promise((resolve) => {
    reader.onloadend = resolve;
    reader.readAsDataURL(file);
  });
  if (reader.error) throw reader.error;
  return { name: file.name, content: reader.result.split(",")[1] ?? "" };
}

const mayLetGo = () => !work() || work().isSafe || confirm("Your work on the open file has not been downloaded. Lose it?");

async function openChosen() {
  const chosen = [...$("#source-file").files, ...$("#file").files];
  if (!$("#file").files.length || !mayLetGo()) return;
  const among = drafts();
  const files = await Promise.all(chosen.map(read));
  among.set("work", { files, mends: {}, typed: {}, accepted: {}, isSafe: true });
  clear();
  go(address("check"));
}

$("#file").onchange = acting(openChosen);
$("#source-file").onchange = acting(openChosen);
$("#close-file").onclick = () => {
  if (!mayLetGo()) return;
  drafts().delete("work");
  $("#file").value = "";
  $("#source-file").value = "";
  go(address("check"));
};
$("#download-file").onclick = once(async () => {
  const among = drafts();
  const { files, mends, typed } = work();
  const pending = Object.keys(typed).length;
  if (pending && !confirm(`${counted(pending, "translation")} changed without pressing Mend will not be in it. Download?`)) return;
  download(files.at(-1).name, await ask("page/files/mended", { body: { files, mends } }));
  if (among.get("work")?.mends === mends) change({ hasNewMends: false }, among);
});
$("#download-accepted").onclick = () => {
  const { accepted } = work();
  const lines = Object.keys(accepted).sort().map((fingerprint) => `${JSON.stringify(accepted[fingerprint])}\n`);
  download("accepted.jsonl", lines.join(""));
  change({ hasNewAccepted: false });
};
