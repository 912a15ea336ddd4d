// A traceability chain as a graph, with the standards on the left.

import { everything, get } from "../core/api.js";
import { h, svg } from "../core/dom.js";
import { recordPath } from "../core/navigation.js";
import { titleOf } from "../core/words.js";

const [WIDTH, HEIGHT, ACROSS, DOWN] = [236, 70, 276, 82];
const MOST_FITTED_COLUMNS = 5; // a longer chain scrolls, so that its text stays legible
const LONGEST_TEXT = 33;

export async function chainView(id, kind = "calibration") {
  const records = [...(await everything(`${recordPath({ id, kind })}/chain`)), await get(`/records/${id}`)];
  const places = new Map();
  const filled = [];
  const steps = stepsFromLast(records);
  const longest = Math.max(...steps.values());
  for (const record of records) {
    const depth = longest - steps.get(record.id);
    filled[depth] = (filled[depth] ?? 0) + 1;
    places.set(record.id, { record, depth, x: 2 + depth * ACROSS, y: 2 + (filled[depth] - 1) * DOWN });
  }
  const links = records.flatMap((record) =>
    record.cites.filter((cited) => places.has(cited)).map((cited) => edge(places.get(cited), places.get(record.id))),
  );
  const size = { width: (filled.length - 1) * ACROSS + WIDTH + 4, height: Math.max(...filled) * DOWN + 8 };
  const viewBox = `0 0 ${size.width} ${size.height}`;
  return h(
    "div",
    { class: "scroll" },
    svg(
      "svg",
      {
        class: `chain ${filled.length <= MOST_FITTED_COLUMNS ? "fitted" : ""}`,
        ...size,
        viewBox,
        role: "group",
        "aria-label": "Traceability chain",
      },
      links,
      [...places.values()].map((place) => node(place, place.record.id === id)),
    ),
  );
}

// The longest way from the last record to each, so that a record stands next to the first that cites it.
function stepsFromLast(records) {
  const steps = new Map(records.map(({ id }) => [id, 0]));
  for (const { id, cites } of records.toReversed()) {
    // each comes after those that it cites
    for (const cited of cites.filter((each) => steps.has(each)))
      steps.set(cited, Math.max(steps.get(cited), steps.get(id) + 1));
  }
  return steps;
}

function edge(from, to) {
  const [x1, y1, x2, y2] = [from.x + WIDTH, from.y + HEIGHT / 2, to.x, to.y + HEIGHT / 2];
  const below = from.y + HEIGHT + 6; // a link that skips a column passes under the records in it
  const route =
    to.depth - from.depth === 1
      ? `C${x1 + 20},${y1} ${x2 - 20},${y2} ${x2},${y2}`
      : `H${x1 + 12} V${below} H${x2 - 20} V${y2} H${x2}`;
  const recalled = from.record.withdrawn || from.record.upstream_withdrawn;
  return svg("path", { class: recalled && "withdrawn", d: `M${x1},${y1} ${route} m-7,-4 l7,4 l-7,4` });
}

function node({ record, x, y }, isThis) {
  const short = (text) => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text);
  const standing = record.withdrawn ? "Withdrawn" : record.upstream_withdrawn ? "Rests on a withdrawn record" : null;
  const lines = [
    [titleOf(record), "name"],
    [[record.instrument_serial, record.performed_on].filter(Boolean).join(" · ")],
    standing
      ? [standing, "alarm"]
      : [record.certificate_number ?? record.imported_number ?? (record.imported ? "imported" : record.kind)],
  ];
  return svg(
    "a",
    { href: `#${recordPath(record)}` },
    svg(
      "g",
      { class: `${isThis ? "this" : ""} ${record.withdrawn ? "withdrawn" : ""}`, transform: `translate(${x},${y})` },
      svg("title", {}, [...lines.map(([text]) => text), record.withdrawal?.reason].filter(Boolean).join("\n")),
      svg("rect", { width: WIDTH, height: HEIGHT, rx: 5 }),
      lines.map(([text, kind], i) => svg("text", { x: 10, y: 21 + 19 * i, class: kind }, short(text))),
    ),
  );
}
