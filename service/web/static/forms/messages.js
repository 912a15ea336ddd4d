// Warnings and refusals, in the page's words. Given the `form` that they concern, they lead to its controls.

import { h, link } from "../core/dom.js";
import { capitalised, labelOf } from "../core/words.js";
import { fullLabel, inputOf, labelOfControl, locate, reveal, search } from "./binding.js";

const ID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}";
const FIELD = /^([a-z][\w.]*)(?:(?:: |=)(\S+))?$/;
const ROUTE = "(?:GET|PUT) /v1/[\\w/-]+";
const VIEWS_OF_ROUTES = {
  "/laboratory": ["/laboratory", "Laboratory"],
  "/laboratory/scope": ["/laboratory/scope", "Scope"],
  "/instruments/out-of-tolerance": ["/", "Home"],
};
const MENTION = new RegExp(`(\`[^\`]+\`|${ID}|${ROUTE})`);
const RECORD_BEFORE = /.*(calibration|measurement) (?:.* replaced by )?$/is; // a replacement is of the same kind
const RECALLS = ["withdrawn", "upstream_withdrawn"];

export const note = (text, kind = "") => h("p", { class: `note ${kind}` }, text);
export const done = (text) => h("p", { class: "note done", role: "status" }, text);

export const pointTo = (control, text = fullLabel(control)) =>
  h("button", { type: "button", class: "plain", onclick: () => reveal(control) }, text);

// Recalls and doubts come first and stand out. Each warning has its remedy beside it.
export function notices(warnings, form) {
  const kindOf = ({ code, severity }) => (RECALLS.includes(code) ? "Recall" : severity === "doubt" ? "Doubt" : "Note");
  const shown = (kind) =>
    warnings
      .filter((each) => kindOf(each) === kind)
      .map(({ message, advice }) =>
        h(
          "div",
          { class: `notice ${kind.toLowerCase()}` },
          h("strong", {}, kind),
          h("p", {}, sentence(message, form)),
          advice && h("p", { class: "remedy" }, h("b", {}, "What to do: "), sentence(advice, form)),
        ),
      );
  return ["Recall", "Doubt", "Note"].map(shown);
}

// Also marks the controls at fault, and with `focus` goes to the first of them.
export function failure(error, form, { focus = false } = {}) {
  if (error instanceof TypeError || error instanceof ReferenceError) reportError(error); // a fault of the page itself
  const faults = error.faults?.length ? error.faults : [{ control: error.control, message: error.message }];
  const found = faults.map((fault) => ({ ...fault, control: fault.control ?? (form && controlOf(fault, form)) }));
  for (const { control, message } of found) if (control) mark(control, message, form);
  if (focus && found[0].control) reveal(found[0].control);
  const line = (fault) => {
    const named = fault.control && fullLabel(fault.control);
    const place = named ? pointTo(fault.control) : placeInWords(fault);
    return h(
      "p",
      {},
      place ? [place, ": ", prose(fault.message, form), stop(fault.message)] : sentence(fault.message, form),
    );
  };
  return h("div", { class: "note error", role: "alert" }, found.map(line));
}

export function unmark(form) {
  for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  for (const text of form.querySelectorAll(".fault")) text.remove();
}

function mark(control, message, form) {
  inputOf(control)?.setAttribute("aria-invalid", "true");
  if (control.matches(".field")) control.append(h("small", { class: "fault" }, sentence(message, form)));
}

const steps = ({ pointer, parameter }) => (parameter ? [parameter] : (pointer ?? "").split("/").slice(1));

// A form may hold the fields of a request's `definition` among its own, and a query spells /target/detector as
// target_detector.
export function controlOf(fault, form) {
  const path = steps(fault);
  const found = locate(form, path) ?? (path[0] === "definition" ? locate(form, path.slice(1)) : null);
  return found ?? locate(form, [path.join("_")]);
}

const placeInWords = (fault) =>
  steps(fault)
    .filter((step) => step !== "definition")
    .map((step) => (/^\d+$/.test(step) ? `no. ${Number(step) + 1}` : labelOf(step)))
    .join(", ");

const stop = (text) => (/[.?!]$/.test(text) ? "" : ".");
export const sentence = (text, form) => [prose(capitalised(text), form), stop(text)];

// The service quotes fields in backticks, records by their ids, and a few of its own routes.
export const prose = (text, form) =>
  text.split(MENTION).map((piece, i, pieces) => {
    if (i % 2 === 0) return piece;
    if (piece.startsWith("`")) return quotedField(piece.slice(1, -1), form);
    const view = VIEWS_OF_ROUTES[piece.split("/v1")[1]];
    if (view) return link(...view);
    const kind = RECORD_BEFORE.exec(pieces.slice(0, i).join(""))?.[1].toLowerCase();
    return kind ? link(`/${kind}s/${piece}`, piece.slice(0, 8)) : piece;
  });

function quotedField(quoted, form) {
  const [, path, value] = FIELD.exec(quoted.replace(/(: |=)true$/, "")) ?? [];
  if (!path) return h("code", {}, quoted);
  const name = path.split(".").at(-1);
  const control = form && search(form, name);
  const option = (within, chosen) => within?.querySelector(`option[value="${CSS.escape(chosen)}"]`)?.text;
  if (!control || !labelOfControl(control)) {
    return `“${option(form, name) ?? labelOf(name)}${value ? `: ${value}` : ""}”`;
  }
  return pointTo(control, `“${labelOfControl(control)}${value ? `: ${option(control, value) ?? value}` : ""}”`);
}
