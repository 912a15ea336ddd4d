// What the views of a stored calibration and a stored measurement share.

import { get } from "../core/api.js";
import { faint, h, linkButton, section } from "../core/dom.js";
import { counted, day } from "../core/numbers.js";
import { may } from "../core/session.js";
import { button } from "../forms/form.js";
import { done, note, notices, sentence } from "../forms/messages.js";
import { paged, recordListing } from "./lists.js";

export const standingButtons = ({ id, withdrawn }) =>
  withdrawn
    ? may("reader") && linkButton(`/records/${id}/recall`, "Whom to notify")
    : may("signatory") && linkButton(`/records/${id}/withdraw`, "Withdraw …");

export async function usesSection(path) {
  const list = await paged(`${path}/dependents`, {}, (records) => recordListing("What rests on it", records));
  return !list.isEmpty && section("What rests on it", list);
}

export function recomputeButton(path) {
  return button("Compute it again", async () => {
    const {
      agrees,
      compared,
      differences,
      error,
      corrections,
      new_doubts: doubts,
    } = await get(`${path}/recomputation`);
    const finding = error
      ? sentence(error.detail)
      : `${counted(differences.length, "value")} of ${compared} come out differently today.`;
    return [
      agrees
        ? done(`All ${compared} values and their uncertainties come out as they were stored.`)
        : note(finding, "error"),
      corrections.map((each) => note(sentence(each.description))),
      notices(doubts),
    ];
  });
}

export const storageLine = ({ id, stored_at: at, stored_by: by, software_version: version }) =>
  faint(`Stored on ${day(at)} by ${by}, with calchain ${version}, as `, h("code", {}, id), ".");
