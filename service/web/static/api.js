// Calls to the API. The key lives in this tab alone and travels in a header, so no other site can forge a request.

export class Refusal extends Error {
  constructor(problem) {
    const [first, ...others] = problem.errors ?? [];
    const place = first?.pointer && !problem.detail.startsWith(first.pointer) ? `${first.pointer}: ` : "";
    super([place + problem.detail, ...others.map((each) => `${each.pointer}: ${each.message}`)].join("; "));
    Object.assign(this, { status: problem.status, code: problem.code });
  }
}

export const key = {
  get: () => sessionStorage.getItem("key"),
  set: (secret) => (secret ? sessionStorage.setItem("key", secret) : sessionStorage.removeItem("key")),
};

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
export const post = async (path, body, options) => (await send("POST", path, { body, ...options })).json();

export async function everything(path, query = {}) {
  const items = [];
  let cursor;
  do {
    const page = await get(path, { ...query, cursor, limit: 1000 });
    items.push(...page.items);
    cursor = page.next;
  } while (cursor);
  return items;
}

// The same request gets the same Idempotency-Key, so that a second click stores nothing more.
export function attempts() {
  const keys = new Map();
  return (request) => {
    const text = JSON.stringify(request);
    if (!keys.has(text)) keys.set(text, crypto.getRandomValues(new Uint32Array(4)).join("-"));
    return keys.get(text);
  };
}

export async function download(response) {
  const link = document.createElement("a");
  link.download = /filename="(.+)"/.exec(response.headers.get("Content-Disposition"))[1];
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
