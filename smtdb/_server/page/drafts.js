// Work that is not saved yet. It is kept for each database, and outlasts a reload of the tab.

import { state } from "./place.js";

const PREFIX = "drafts ";
const inMemory = new Map();

function load(name) {
  if (!inMemory.has(name)) inMemory.set(name, new Map(JSON.parse(sessionStorage.getItem(name) ?? "[]")));
  return inMemory.get(name);
}

function store(name) {
  try {
    sessionStorage.setItem(name, JSON.stringify([...load(name)]));
  } catch {
    sessionStorage.removeItem(name); // It is too large. Leaving the page still asks first.
  }
}

// The drafts of one kind, for the database that is shown now.
export function draftsOf(kind) {
  const name = `${PREFIX}${kind} ${state.database.name}`;
  return {
    get: (key) => load(name).get(key),
    all: () => [...load(name).values()],
    set(key, draft) {
      load(name).set(key, draft);
      store(name);
    },
    delete(key) {
      load(name).delete(key);
      store(name);
    },
  };
}

function hasUnsavedWork() {
  const names = [...Object.keys(sessionStorage), ...inMemory.keys()].filter((name) => name.startsWith(PREFIX));
  return names.some((name) => [...load(name).values()].some((draft) => !draft.isSafe));
}

addEventListener("beforeunload", (event) => {
  if (hasUnsavedWork()) event.preventDefault();
});
