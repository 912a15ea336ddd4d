// What a certificate would lack, change and state, before it is issued.

import { download, send } from "../core/api.js";
import { h, part } from "../core/dom.js";
import { button } from "../forms/form.js";
import { controlOf, done, note, notices, pointTo, prose, sentence } from "../forms/messages.js";
import { verdictsView } from "./verdicts.js";

const REFUSALS = {
  incomplete: "The laboratory’s policy refuses a certificate that is incomplete.",
  unacknowledged_doubt: "The laboratory’s policy needs a reason for each doubt before the certificate is issued.",
};

export const changeList = (changes) =>
  changes.length > 0 &&
  part(
    "What the amendment changes",
    h(
      "ul",
      {},
      changes.map((each) => h("li", {}, each)),
    ),
  );

// Given the `form` of the certificate, each omission leads to the control that supplies it.
// Doubts can be left to a form that shows each beside the reason for accepting it.
export function reviewView(review, calibration, { form, withDoubts }) {
  const omission = (each) => {
    const control = form && each.pointer && controlOf(each, form);
    return h("li", {}, prose(each.what, form), control && [" ", pointTo(control, "Supply it")]);
  };
  const missing = h(
    "div",
    { class: "notice missing", role: "group", "aria-label": "Still missing" },
    h("strong", {}, "Missing"),
    h("div", {}, "ISO/IEC 17025 also asks for:", h("ul", {}, review.missing.map(omission))),
  );
  const refusals = review.refusals.map(({ code, detail }) => note(REFUSALS[code] ?? sentence(detail, form), "error"));
  const warnings = review.warnings.filter(
    ({ code, severity }) => code !== "incomplete" && (withDoubts || severity !== "doubt"),
  );
  return [
    review.missing.length ? missing : done("Nothing that ISO/IEC 17025 asks for is missing."),
    refusals,
    notices(warnings, form),
    changeList(review.changes),
    verdictsView(review, calibration),
  ];
}

export const previewButton = (calibrationId, body, form) =>
  button(
    "Preview the PDF",
    async () => download(await send("POST", `/calibrations/${calibrationId}/certificates/preview`, { body })),
    { form },
  );

// A review words its doubts as the certificate will print them, without the remedies that the calibration has for them.
export const withRemedies = (warnings, calibration) =>
  warnings.map((each) => ({
    ...each,
    advice: each.advice ?? calibration.warnings.find(({ code }) => code === each.code)?.advice,
  }));
