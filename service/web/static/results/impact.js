// How far each dependent record would move, if it cited a corrected record.

import { everything } from "../core/api.js";
import { badge, faint, h, link } from "../core/dom.js";
import { recordPath } from "../core/navigation.js";
import { matching, uncertainty } from "../core/numbers.js";
import { listing } from "../core/table.js";
import { labelOf, titleOf } from "../core/words.js";
import { sentence } from "../forms/messages.js";

// Without `corrected`, the record's own replacement is taken.
export async function impactView(path, dependents, corrected) {
  const records = new Map(dependents.map((each) => [each.id, each]));
  const items = (await everything(`${path}/impact`, { corrected })).map((each) => ({
    ...each,
    worst: worstShift(each),
  }));
  const figure =
    (show) =>
    ({ worst }) =>
      worst && show(worst);
  return [
    listing("Impact", items, [
      ["Record", (each) => link(recordPath(each), titleOf(records.get(each.id) ?? {}))],
      ["At", figure((worst) => matching(worst.value, worst.u)), true],
      ["Shift", figure((worst) => matching(worst.shift, worst.u)), true],
      ["u as stated", figure((worst) => uncertainty(worst.u)), true],
      ["u corrected", figure((worst) => uncertainty(worst.new_u)), true],
      ["Finding", findings],
    ]),
    faint(
      "Each line gives the value that moves most in proportion to its standard uncertainty, in that record’s own unit.",
    ),
  ];
}

function worstShift({ rows, outputs, points }) {
  const size = ({ shift, u }) => (shift ? Math.abs(shift) / u : 0);
  return [...rows, ...outputs, ...(rows.length ? [] : points)].reduce(
    (worst, each) => (worst && size(worst) >= size(each) ? worst : each),
    null,
  );
}

function findings({ error, changed_decisions: decisions, worst }) {
  const decision = (each) =>
    `${each.certificate_number}, point ${each.point + 1}${each.as_found ? " as found" : ""}: ${labelOf(each.was)} becomes ${labelOf(each.becomes)}`;
  return [
    worst && (Math.abs(worst.shift) > worst.u ? badge("moves by more than u", "bad") : badge("within u")),
    decisions.map((each) => h("div", { class: "alarm" }, decision(each))),
    error && h("div", {}, sentence(error.detail)),
  ];
}
