// The Learn button, its progress, and the error that it has reached.

import { $, counted, fill, make, percent } from "./elements.js";
import { state } from "./place.js";
import { ask, once } from "./server.js";

const ERRORS = { plain: "Error without gold", encoder: "With the encoder", gold: "With it, cross-validated" };
const ENDS = {
  done: "Learnt. New lists have the new links.",
  failed: "Learning failed. Your gold is kept.",
  stopped: "Learning stopped with the server. Press Learn to go on.",
  unknown: "The server does not answer. Still trying.",
};
const PAUSE = 400; // Milliseconds between questions.
let timer;
let learningIn = null; // The database whose learning was last seen to be running.

export async function watchLearning() {
  clearTimeout(timer);
  const { name } = state.database;
  const { phase, log, about } = await progressOf(name);
  if (name !== state.database.name) return;
  showProgress(phase, log);
  clearTimeout(timer);
  if (about) showErrors(about);
  else timer = setTimeout(watchLearning, PAUSE);
}

async function progressOf(database) {
  try {
    const { state: phase, log } = await ask("page/learning", { isQuiet: true, database });
    if (phase === "running") {
      learningIn = database;
      return { phase, log };
    }
    const about = (await ask("databases", { isQuiet: true })).find((one) => one.name === database);
    return { phase: phase === "idle" && learningIn === database ? "stopped" : phase, log, about };
  } catch {
    return { phase: "unknown", log: [] };
  }
}

function showProgress(phase, log) {
  $("#learn").disabled = phase === "running";
  $("#training").hidden = phase === "idle";
  const bar = $("#training progress");
  const [, step, steps] = log.at(-1)?.match(/step (\d+) of (\d+)/) ?? [];
  bar.hidden = phase !== "running";
  if (step) bar.value = step / steps;
  else bar.removeAttribute("value");
  $("#training summary").textContent = ENDS[phase] ?? log.at(-1) ?? "Starting…";
  $("#training pre").textContent = log.join("\n");
  $("#training details").open ||= phase === "failed";
}

function showErrors({ errors, learnt_from: pairs, read_only: isReadOnly }) {
  const bar = (name) => make("div", {},
    make("span", { className: "note" }, ERRORS[name]),
    make("meter", { value: errors[name], max: Math.max(...Object.values(errors), 0.01) }),
    make("b", {}, percent(errors[name], 1)));
  const advice = !isReadOnly && "Save five pairs or more, and press Learn. Twenty-five make a clear difference.";
  const summary = "gold" in errors ? `On ${counted(pairs, "gold pair")}` : advice;
  fill($("#errors"), Object.keys(ERRORS).filter((name) => name in errors).map(bar), make("span", { className: "note" }, summary));
}

$("#learn").onclick = once(async () => {
  await ask("page/learning", { body: {} });
  await watchLearning();
});
