// Shows the view that the address asks for, inside the frame that every view shares.

import { key } from "./core/api.js";
import { faint, fill, heading } from "./core/dom.js";
import { go, reload, takeMessage } from "./core/navigation.js";
import { caller, identify, may } from "./core/session.js";
import { button, confirmed } from "./forms/form.js";
import { failure } from "./forms/messages.js";
import { routeOf } from "./routes.js";
import { signInView } from "./views/sign-in.js";

const MENU_OF = {
  import: "instruments",
  calibrations: "instruments",
  drafts: "certificates",
  measurements: "analyses",
  plans: "analyses",
};

const main = document.querySelector("main");
const menu = document.querySelector("header nav");
const search = document.querySelector("header form");
let [turn, hasUnsavedWork] = [0, false];

async function show() {
  const mine = ++turn;
  const [path, query] = (location.hash.slice(1) || "/").split("?");
  const message = takeMessage();
  main.inert = true;
  main.setAttribute("aria-busy", "true");
  const content = await render(path, Object.fromEntries(new URLSearchParams(query))).catch(refusal);
  if (mine !== turn) return;
  hasUnsavedWork = false;
  fill(main, message, content).removeAttribute("aria-busy");
  main.inert = false;
  document.title = `${main.querySelector("h1").textContent} – calchain`;
  markMenu(path);
  if (path !== "/search") search.reset();
  if (mine > 1) main.focus({ preventScroll: true });
  scrollTo(0, 0);
}

async function render(path, query) {
  await identify();
  showFrame(true);
  const route = routeOf(path);
  if (!route) return [heading("There is no such page"), faint("The address may have been cut short.")];
  if (!may(route.role))
    return [heading("This needs another key"), faint(`It takes the role ${route.role}, and yours is ${caller.role}.`)];
  return route.view({ ...query, ...route.parts });
}

function refusal(error) {
  if (error.status !== 401) return [heading("This cannot be shown"), failure(error)];
  showFrame(false);
  return signInView(error);
}

function showFrame(isKnown) {
  menu.hidden = search.hidden = !isKnown;
  for (const item of menu.querySelectorAll("[data-role]")) item.hidden = !may(item.dataset.role);
  const signOut = () => {
    key.set(null);
    reload();
  };
  fill(
    document.getElementById("caller"),
    isKnown &&
      caller.key_id && [
        `Signed in as ${caller.name} (${caller.role}) `,
        button("Sign out", signOut, { kind: "small" }),
      ],
  );
}

function markMenu(path) {
  const [, first] = path.split("/");
  const section = `#/${MENU_OF[first] ?? first}`;
  for (const item of menu.children) item.ariaCurrent = item.hash === section ? "page" : null;
}

// A form that takes long to fill in is not left by one stray click.
async function guardLeaving(event) {
  const link = event.target.closest('a[href^="#/"]');
  if (!link || !hasUnsavedWork || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (await mayLeave()) go(link.getAttribute("href").slice(1));
}

const mayLeave = async () =>
  !hasUnsavedWork || confirmed("What you have entered here is not saved.", "Leave without saving");

search.addEventListener("submit", async (event) => {
  event.preventDefault();
  const text = search.elements.text.value.trim();
  if (text && (await mayLeave())) go(`/search?${new URLSearchParams({ text })}`);
});
main.addEventListener("input", ({ target }) => (hasUnsavedWork ||= Boolean(target.closest("[data-guarded]"))));
addEventListener("beforeunload", (event) => hasUnsavedWork && event.preventDefault());
addEventListener("click", guardLeaving);
addEventListener("hashchange", show);
show();
