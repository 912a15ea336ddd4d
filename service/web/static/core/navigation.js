// Going from one view to another.

let carried = null;

// The next view shows `message` at its top. Going to the view that is shown loads it again.
export function go(path, message = null) {
  carried = message;
  if (location.hash === `#${path}`) dispatchEvent(new Event("hashchange"));
  else location.hash = path;
}

export const reload = (message) => go(location.hash.slice(1), message);

export function takeMessage() {
  const message = carried;
  carried = null;
  return message;
}

export const recordPath = ({ id, kind }) => `/${kind}s/${id}`;
