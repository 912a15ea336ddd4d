// Conformity decisions, as found and as left.

import { badge, h, pair } from "../core/dom.js";
import { matching, over, uncertainty } from "../core/numbers.js";
import { table } from "../core/table.js";
import { labelOf, referenceTitle } from "../core/words.js";

const TONES = { pass: "good", fail: "bad", conditional_pass: "wary", conditional_fail: "wary" };

const verdict = (outcome) => badge(labelOf(outcome), TONES[outcome]);

// Takes whatever has `conformity` and `as_found_conformity`: a trial, a review or a certificate.
export function verdictsView({ conformity, as_found_conformity: found }, calibration) {
  const series = [
    ["As found", found],
    [found ? "As left" : "Conformity", conformity],
  ].filter(([, each]) => each);
  return (
    series.length > 0 &&
    pair(
      series.map(([title, each]) =>
        h(
          "div",
          {},
          h("h3", {}, `${title} `, verdict(each.outcome)),
          decisionTable(`Verdicts: ${title}`, each, calibration),
        ),
      ),
    )
  );
}

function decisionTable(label, { decisions, judged }, calibration) {
  const limits = ({ tolerance_lower: lower, tolerance_upper: upper, expanded }) => {
    if (lower === null && upper === null) return "–";
    return lower === -upper
      ? `±${matching(upper, expanded)}`
      : `${matching(lower, expanded)} to ${matching(upper, expanded)}`;
  };
  return table(label, decisions, [
    [
      over(referenceTitle(calibration), calibration.units.reference),
      (each) => matching(each.reference, each.expanded),
      true,
    ],
    [labelOf(judged), (each) => matching(each.error, each.expanded), true],
    ["U", (each) => uncertainty(each.expanded), true],
    ["Tolerance", limits, true],
    ["Verdict", (each) => verdict(each.outcome)],
  ]);
}
