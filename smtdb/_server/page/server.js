// Ask the server, show that it is busy, and show what goes wrong.

import { $ } from "./elements.js";
import { state } from "./place.js";

const KEY = "api key";
const NO_ANSWER = "The server does not answer. Your unsaved work is kept. Start smtdb serve again, and retry.";
let waiting = 0;

export const hasKey = () => Boolean(sessionStorage.getItem(KEY));
export const keepKey = (key) => sessionStorage.setItem(KEY, key);

function headers() {
  const found = { "Content-Type": "application/json" };
  if (hasKey()) {
    const utf8 = new TextEncoder().encode(`:${sessionStorage.getItem(KEY)}`);
    found.Authorization = `Basic ${btoa(String.fromCharCode(...utf8))}`;
  }
  return found;
}

function countWaiting(change) {
  waiting += change;
  document.body.ariaBusy = String(waiting > 0);
}

// `query` is a list of pairs or an object. A request that `isQuiet` does not show as work.
export async function ask(path, { query = {}, body, database = state.database?.name, isQuiet = false } = {}) {
  const search = new URLSearchParams(query);
  search.set("database", database ?? "");
  const how = body ? { method: "POST", body: JSON.stringify(body) } : {};
  let response;
  let answer;
  countWaiting(isQuiet ? 0 : 1);
  try {
    response = await fetch(`${path}?${search}`, { ...how, headers: headers() });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    answer = await (isJson ? response.json() : response.blob());
  } catch {
    throw new Error(NO_ANSWER);
  } finally {
    countWaiting(isQuiet ? 0 : -1);
  }
  if (response.ok) return answer;
  const message = answer.error ?? `the server failed, with status ${response.status}. Your unsaved work is kept.`;
  const sentence = message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase()); // But no file's name.
  throw Object.assign(new Error(sentence), { status: response.status });
}

export function showProblem(message) {
  $("#problem span").textContent = message ?? "";
  $("#problem").hidden = !message;
}

// A handler for something that the user does. Its failure is shown until they do the next thing.
export function acting(handler) {
  return async (...given) => {
    showProblem(null);
    try {
      await handler(...given);
    } catch (error) {
      showProblem(error.message);
    }
  };
}

// Such a handler that does nothing while it is still at work, as on a double click.
export function once(handler) {
  let isAtWork = false;
  const act = acting(handler);
  return async (event) => {
    event?.preventDefault();
    if (isAtWork || event?.detail > 1) return;
    isAtWork = true;
    await act(event);
    isAtWork = false;
  };
}

export const submitting = (handler) => (event) => {
  event.preventDefault();
  handler();
};
