// One pair's links, as a grid to edit: a row for each source word, a column for each target word.

import { $, line, make } from "./common.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;
const UPRIGHT = /^[\u3000-\u9fff\uac00-\ud7af\uff00-\uffef]+$/;

// Links are written "0-0 1?2". onChange gets them after each edit.
export function showGrid({ source, target, hints }, written, onChange) {
  const links = new Map([...written.matchAll(/(\d+)([-?])(\d+)/g)].map(([, i, sign, j]) => [`${i} ${j}`, sign]));
  const sentences = [source, target].map((words) => words.map((word) => make("span", {}, word)));
  const heads = [
    source.map((word) => make("th", { scope: "row", title: word }, make("bdi", {}, word))),
    target.map((word) => make("th", { scope: "col", title: word, className: UPRIGHT.test(word) ? "upright" : "" }, make("bdi", {}, word))),
  ];
  const cells = source.map((f, i) => target.map((e, j) => make("td", { id: `cell-${i}-${j}`, role: "gridcell", ariaLabel: `${f}, ${e}` })));
  const isTurned = 2 * target.filter((word) => RIGHT_TO_LEFT.test(word)).length > target.length;
  const table = make("table", { id: "grid", role: "grid", tabIndex: 0, ariaLabel: "Links", ariaMultiSelectable: "true" },
    make("tr", {}, make("td", { className: "corner" }), heads[1]),
    cells.map((row, i) => make("tr", {}, heads[0][i], row)));
  let at = [0, 0];

  function paint(i, j) {
    const sign = links.get(`${i} ${j}`);
    cells[i][j].ariaSelected = Boolean(sign);
    cells[i][j].classList.toggle("possible", sign === "?");
  }

  function move(...to) {
    for (const [place, isOn] of [[at, false], [to, true]]) {
      cells[place[0]][place[1]].classList.toggle("here", isOn);
      place.forEach((k, side) => [heads, sentences].forEach((own) => own[side][k].classList.toggle("here", isOn)));
    }
    at = to;
    table.setAttribute("aria-activedescendant", cells[at[0]][at[1]].id);
  }

  function toggle(event) {
    const key = at.join(" "), sign = event.shiftKey ? "?" : "-";
    links.get(key) === sign ? links.delete(key) : links.set(key, sign);
    paint(...at);
    onChange([...links].map(([own, its]) => own.replace(" ", its)).join(" "));
  }

  function moveTo({ target: cell }) {
    if (cell.role === "gridcell") move(cell.parentElement.rowIndex - 1, cell.cellIndex - 1);
    return cell.role === "gridcell";
  }

  table.onpointermove = (event) => void ((event.movementX || event.movementY) && moveTo(event));
  table.onclick = (event) => void (moveTo(event) && toggle(event));
  table.onkeydown = (event) => {
    const step = MOVES[event.key];
    if (step) {
      const to = [at[0] + step[0], at[1] + (isTurned ? -step[1] : step[1])];
      if (cells[to[0]]?.[to[1]]) move(...to);
      cells[at[0]][at[1]].scrollIntoView({ block: "nearest", inline: "nearest" });
    } else if (event.key === " ") toggle(event);
    else return;
    event.preventDefault();
  };

  for (const [i, j, p] of hints) cells[i][j].style.setProperty("--p", p);
  for (const key of links.keys()) paint(...key.split(" "));
  move(0, 0);
  $("#sentences").replaceChildren(...sentences.map((words, side) => line(side, words.flatMap((word) => [word, " "]))));
  Object.assign($("#scroller"), { dir: isTurned ? "rtl" : "ltr" }).replaceChildren(table);
}
