// Calls to the API. The key lives in this tab alone and travels in a header, so no other site can forge a request.

const LARGEST_PAGE = 1000;

// A problem document (RFC 9457). Each of its `faults` has a `message`, and a `pointer` or a `parameter`.
class Refusal extends Error {
  constructor({ detail, status, code, errors = [] }) {
    super(detail);
    Object.assign(this, { status, code, faults: errors });
  }
}

export const key = {
  get: () => sessionStorage.getItem("key"),
  set: (secret) => (secret ? sessionStorage.setItem("key", secret) : sessionStorage.removeItem("key")),
};

// With `once`, the request carries that Idempotency-Key. A Blob is sent as it is, and any other body as JSON.
export async function send(method, path, { query = {}, body, once } = {}) {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    for (const each of [value ?? []].flat()) parameters.append(name, each);
  }
  const headers = key.get() ? { Authorization: `Bearer ${key.get()}` } : {};
  if (once) headers["Idempotency-Key"] = once;
  if (body && !(body instanceof Blob)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(`v1${path}?${parameters}`, { method, headers, body }).catch(() => {
    throw new Error("The service does not answer.");
  });
  if (response.ok) return response;
  const { status } = response;
  throw new Refusal(await response.json().catch(() => ({ status, detail: `The answer had status ${status}.` })));
}

export const get = async (path, query) => (await send("GET", path, { query })).json();
export const post = async (path, body, query) => (await send("POST", path, { body, query })).json();
export const put = async (path, body) => (await send("PUT", path, { body })).json();

// Null where there is no such thing.
export const getIfAny = (path) =>
  get(path).catch((error) => {
    if (error.status !== 404) throw error;
    return null;
  });

export async function everything(path, query = {}) {
  const items = [];
  let cursor;
  do {
    const page = await get(path, { ...query, cursor, limit: LARGEST_PAGE });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor);
  return items;
}

// A `post` for one form. The same request gets the same Idempotency-Key, so that a second click stores nothing more.
export function storing() {
  const keys = new Map();
  return async (path, body, query) => {
    const content = body instanceof Blob ? await body.text() : body;
    const request = JSON.stringify([path, content, query]);
    if (!keys.has(request)) keys.set(request, crypto.getRandomValues(new Uint32Array(4)).join("-"));
    return (await send("POST", path, { body, query, once: keys.get(request) })).json();
  };
}

export async function download(response, usualName) {
  const link = document.createElement("a");
  link.download = /filename="(.+)"/.exec(response.headers.get("Content-Disposition"))?.[1] ?? usualName;
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A DCC or a PDF, with the media type that its content has, whatever the file is called.
export async function certificateBody(file) {
  const isPdf = (await file.slice(0, 5).text()) === "%PDF-";
  return new Blob([file], { type: isPdf ? "application/pdf" : "application/xml" });
}

// An answer as the start of a new request: without the fields that are null.
export const withoutNulls = (answer) => JSON.parse(JSON.stringify(answer), (_, value) => value ?? undefined);
