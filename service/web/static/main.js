// Which view the address asks for, and who is asking.

import { get, key } from "./api.js";
import { calibrationView } from "./calibration.js";
import { button, failure, field, fields, fill, form, h, submit } from "./dom.js";
import { instrumentList, instrumentView } from "./instruments.js";
import { laboratoryView } from "./laboratory.js";
import { newCalibration } from "./new.js";

const ROLES = ["customer", "reader", "technician", "signatory", "admin"];
const VIEWS = [
  [/^\/instruments\/([\w-]+)$/, instrumentView],
  [/^\/calibrations\/([\w-]+)$/, calibrationView],
  [/^\/new$/, newCalibration],
  [/^\/laboratory$/, laboratoryView],
  [/^/, instrumentList],
];
const main = document.querySelector("main");
let shown = 0;

async function show() {
  const turn = ++shown;
  const path = location.hash.slice(1) || "/";
  const content = await view(path).catch((error) => (error.status === 401 ? signIn(error) : failure(error)));
  if (turn !== shown) return;
  fill(main, content);
  document.title = [main.querySelector("h1")?.textContent, "calchain"].filter(Boolean).join(" – ");
  for (const item of document.querySelectorAll("nav a")) item.ariaCurrent = item.hash === `#${path}` ? "page" : null;
  if (turn > 1) main.focus();
  scrollTo(0, 0);
}

async function view(path) {
  const caller = await get("/me");
  const may = (role) => ROLES.indexOf(caller.role) >= ROLES.indexOf(role);
  fill(document.getElementById("caller"), caller.key_id && [`${caller.name} (${caller.role}) `, button("Sign out", () => { key.set(null); return show(); })]);
  document.querySelector('nav a[href="#/new"]').hidden = !may("reader");
  const [pattern, render] = VIEWS.find(([each]) => each.test(path));
  return render(...pattern.exec(path).slice(1), may);
}

function signIn(error) {
  const refused = key.get() && failure(error);
  key.set(null);
  fill(document.getElementById("caller"));
  return [h("h1", {}, "Sign in"), refused, form(({ secret }) => { key.set(secret); return show(); },
    fields(field("Key", "secret", { type: "password", size: "wide", required: true, pattern: "\\s*[!-~]+\\s*", autocomplete: "off" }), submit("Sign in")),
    h("small", {}, "The key is kept in this tab only, until it is closed."))];
}

addEventListener("hashchange", show);
show();
