// The Learn button, its progress, and the error that it has reached.

import { $, ask, counted, make, percent, reporting, state } from "./common.js";

const NAMES = { plain: "Error without gold", encoder: "With the encoder", gold: "With it, cross-validated" };
let timer;

export async function watchLearning() {
  clearTimeout(timer);
  const name = state.database.name;
  const { state: phase, log } = await ask("page/learning");
  const about = phase !== "running" && (await ask("databases")).find((one) => one.name === name);
  if (name !== state.database.name) return;
  $("#learn").disabled = phase === "running";
  $("#training").hidden = phase === "idle";
  $("#training progress").hidden = phase !== "running";
  const [, step, steps] = log.at(-1)?.match(/step (\d+) of (\d+)/) ?? [];
  if (step) $("#training progress").value = step / steps;
  else $("#training progress").removeAttribute("value");
  const ends = { done: "Learnt. New lists have the new links.", failed: "Learning failed. Your gold is kept." };
  $("#training summary").textContent = ends[phase] ?? log.at(-1) ?? "Starting…";
  $("#training pre").textContent = log.join("\n");
  $("#training details").open ||= phase === "failed";
  if (about) showErrors(about);
  else timer = setTimeout(reporting(watchLearning), 300);
}

function showErrors({ errors, learnt_from: pairs }) {
  const known = Object.keys(NAMES).filter((name) => name in errors);
  const bar = (name) => make("div", {},
    make("span", { className: "note" }, NAMES[name]),
    make("meter", { value: errors[name], max: Math.max(...Object.values(errors), 0.01) }),
    make("b", {}, percent(errors[name], 1)));
  const note = "gold" in errors ? `On ${counted(pairs, "gold pair")}`
    : "Save five pairs or more, and press Learn. Twenty-five make a clear difference.";
  $("#errors").replaceChildren(...known.map(bar), make("span", { className: "note" }, note));
}

$("#learn").onclick = reporting(async () => {
  await ask("page/learning", { body: {} });
  await watchLearning();
});
