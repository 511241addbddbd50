// Where the user is. It is kept in the address, as #screen?database=name&word=chat.

export const state = { database: null };

export function place() {
  const [screen, query] = location.hash.slice(1).split(/\?(.*)/);
  return { ...Object.fromEntries(new URLSearchParams(query)), screen };
}

export function address(screen, values = {}) {
  const every = { database: state.database.name, ...values };
  const given = Object.entries(every).filter(([name, value]) => name !== "screen" && value);
  return `#${screen}?${new URLSearchParams(given)}`;
}

// The present address, with some of its values changed.
export const near = (changes) => address(place().screen, { ...place(), ...changes });

// Going to where one is shows it afresh.
export function go(where) {
  if (location.hash === where) dispatchEvent(new Event("hashchange"));
  else location.hash = where;
}

// Note a change of place that is on the screen already, and that Back should pass over.
export const stay = (where) => history.replaceState(null, "", where);
