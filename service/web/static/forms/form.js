// Forms and buttons that call the service, and show what it answers or why it refused.

import { actions, faint, fill, h } from "../core/dom.js";
import { day } from "../core/numbers.js";
import { fullLabel, readWithin, reveal, Unfilled } from "./binding.js";
import { failure, pointTo, unmark } from "./messages.js";

const PAUSE_MS = 400; // in typing, after which a result is computed again

export const submit = (text, attributes = {}) => h("button", { class: "primary", ...attributes }, text);

// Runs `action` with the button marked busy, and puts its result or its refusal into `output`.
async function run(trigger, output, action, form) {
  if (trigger?.hasAttribute("aria-busy")) return;
  fill(output);
  trigger?.setAttribute("aria-busy", "true");
  if (form) unmark(form);
  try {
    fill(output, await action());
  } catch (error) {
    fill(output, failure(error, form, { focus: true }));
  } finally {
    trigger?.removeAttribute("aria-busy");
  }
}

// With `form`, a refusal names that form's controls.
export function button(text, action, { kind = "", form, ...attributes } = {}) {
  const output = h("div", { class: "outcome" });
  const onclick = (event) => run(event.currentTarget, output, action, form);
  return [h("button", { type: "button", class: kind, onclick, ...attributes }, text), output];
}

// `action` gets the form's values, and the `value` of the button that was pressed.
export function form(action, ...children) {
  const output = h("div", { "aria-live": "polite" });
  const element = h("form", { novalidate: true }, children);
  element.addEventListener("input", () => unmark(element));
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    run(event.submitter, output, () => action(readWithin(element) ?? {}, event.submitter?.value), element);
  });
  return Object.assign(h("div", {}, element, output), { form: element, output });
}

// A form whose result follows its inputs: from the start if it is `eager`, and otherwise once it has been submitted.
// A result is greyed and locked as soon as an input changes, so that what can be stored is always what is typed.
// The user is asked before leaving one that `isGuarded`.
export function liveForm(compute, { eager = false, isGuarded = true }, ...children) {
  const output = h("div", { class: "live" });
  const element = h("form", { novalidate: true, "data-guarded": isGuarded }, children);
  let [turn, timer] = [0, null];

  function outdate() {
    clearTimeout(timer);
    output.inert = true;
    output.setAttribute("aria-busy", "true");
    return ++turn;
  }

  function refusal(error, isAsked) {
    if (isAsked || !(error instanceof Unfilled)) return failure(error, element, { focus: isAsked });
    return faint("Still to fill in: ", pointTo(error.control), ".");
  }

  async function update({ isAsked = false } = {}) {
    const mine = outdate();
    const [outcome] = await Promise.allSettled([(async () => compute(readWithin(element) ?? {}))()]);
    if (mine !== turn) return;
    unmark(element);
    output.inert = false;
    output.removeAttribute("aria-busy");
    fill(output, outcome.status === "fulfilled" ? outcome.value : refusal(outcome.reason, isAsked));
    if (isAsked && outcome.status === "fulfilled") output.scrollIntoView({ block: "start" });
  }

  element.addEventListener("submit", (event) => {
    event.preventDefault();
    update({ isAsked: true });
  });
  element.addEventListener("input", () => {
    if (turn === 0) return;
    outdate();
    timer = setTimeout(update, PAUSE_MS);
  });
  if (eager) update();
  return Object.assign(h("div", {}, element, output), { form: element, output });
}

// Asks before a step that cannot be undone.
export function confirmed(question, yes) {
  return new Promise((resolve) => {
    const answer = (text, value, attributes) =>
      h("button", { onclick: () => dialog.close(value), ...attributes }, text);
    const dialog = h(
      "dialog",
      { "aria-labelledby": "question" },
      h("p", { id: "question" }, question),
      actions(answer("Go back", "", { autofocus: true }), answer(yes, "yes", { class: "primary" })),
    );
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
    document.body.append(dialog);
    dialog.showModal();
  });
}

// Whether the user stands by each date of the form that should have passed, and lies in the future.
export async function datesConfirmed(form) {
  for (const input of form.querySelectorAll("input[data-past]")) {
    if (input.closest("[hidden]") || input.value <= day()) continue;
    const field = input.closest(".field");
    const question = `“${fullLabel(field)}” is ${input.value}, which is in the future. Today is ${day()}.`;
    if (!(await confirmed(question, "Keep this date"))) {
      reveal(field);
      return false;
    }
  }
  return true;
}
