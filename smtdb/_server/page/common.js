// What the screens share. Users' text reaches the page only through make(), as text.

export const state = { database: null };
export const $ = (selector) => document.querySelector(selector);
export const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;
export const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

export function make(name, properties, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export function languageOf(side) {
  const code = state.database.languages[side];
  try {
    return new Intl.DisplayNames("en", { type: "language" }).of(code);
  } catch {
    return code ?? ["Source", "Target"][side];
  }
}

export function line(side, ...children) {
  return make("p", { dir: "auto", className: "text", lang: state.database.languages[side] ?? "" }, ...children);
}

// A text, with wrap(part, number) in place of each range. The server counts code points.
export function marked(text, ranges, wrap) {
  const letters = Array.from(text);
  let done = 0;
  const parts = ranges.flatMap(([start, end], k) => {
    const gap = letters.slice(done, start).join("");
    done = end;
    return [gap, wrap(letters.slice(start, end).join(""), k)];
  });
  return [...parts, letters.slice(done).join("")];
}

export async function ask(path, { query, body } = {}) {
  const search = new URLSearchParams({ database: state.database?.name ?? "", ...query });
  const headers = { "Content-Type": "application/json" };
  const utf8 = new TextEncoder().encode(`:${sessionStorage.key}`);
  if (sessionStorage.key) headers.Authorization = `Basic ${btoa(String.fromCharCode(...utf8))}`;
  const how = body ? { method: "POST", headers, body: JSON.stringify(body) } : { headers };
  const response = await fetch(`${path}?${search}`, how).catch(() => {
    throw new Error("The server does not answer. Start smtdb serve again, and retry.");
  });
  const answer = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.text());
  if (response.ok) return answer;
  const message = answer.error ?? answer;
  throw Object.assign(new Error(message[0].toUpperCase() + message.slice(1)), { status: response.status });
}

// A handler whose failure is shown.
export function reporting(handler) {
  return async (...given) => {
    $("#problem").hidden = true;
    try {
      await handler(...given);
    } catch (error) {
      Object.assign($("#problem"), { textContent: error.message, hidden: false });
    }
  };
}

// Like ask, but an answer that a later question has overtaken is null.
export function latestOnly() {
  let last = 0;
  return async (...given) => {
    const own = ++last, name = state.database.name;
    const answer = await ask(...given);
    return own === last && name === state.database.name ? answer : null;
  };
}
