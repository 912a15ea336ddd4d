// Who stored what, and when.

import { get } from "../../core/api.js";
import { link } from "../../core/dom.js";
import { go, recordPath } from "../../core/navigation.js";
import { day } from "../../core/numbers.js";
import { listing } from "../../core/table.js";
import { labelOf } from "../../core/words.js";
import { button } from "../../forms/form.js";
import { paged } from "../../results/lists.js";

const LINKED = /^(certificate|draft|procedure)\.|^(instrument)\.registered/;

export const auditTab = () => paged("/audit", {}, auditListing, "Nothing has been stored yet.");

const auditListing = (entries) =>
  listing("Audit trail", entries, [
    ["Entry", (each) => String(each.sequence)],
    ["When", (each) => `${day(each.at)} ${new Date(each.at).toTimeString().slice(0, 8)}`],
    ["Who", (each) => each.actor],
    ["What", subject],
  ]);

function subject({ action, subject: id }) {
  const text = labelOf(action.replace(".", " "));
  if (action.startsWith("record."))
    return button(text, async () => go(recordPath(await get(`/records/${id}`))), { kind: "plain" });
  const [, ...kinds] = LINKED.exec(action) ?? [];
  return kinds.length ? link(`/${kinds.find(Boolean)}s/${id}`, text) : text;
}
