// The limits of the plateaus in a log: found by the service, until the user drags one on the plot or types it.

import { actions, faint, fill, h, row } from "../core/dom.js";
import { parseNumber } from "../core/numbers.js";
import { bind, changed, read } from "../forms/binding.js";
import { choice, field } from "../forms/controls.js";
import { logPlot } from "../results/log-plot.js";

const MARGIN = 0.35; // of a plateau's length, shown on each side of it
const WHOLE = "";

export function limitsEditor() {
  const element = h("div", { hidden: true });
  const shown = choice(undefined, "Show", []);
  const [plot, entries] = [h("div"), h("div", { class: "list" })];
  let [log, limits, isMoved, fields, width] = [null, [], false, [], 0];

  function edit(change) {
    change();
    isMoved = true;
    changed(element);
  }

  function drawPlot() {
    width = plot.clientWidth;
    if (!width) return;
    const { start, end } = limits[shown.input.value] ?? {};
    const [first, last, margin] = [log.times[0], log.times.at(-1), MARGIN * (end - start)];
    const span = start < end ? [Math.max(first, start - margin), Math.min(last, end + margin)] : [first, last];
    const onMove = (i, side, time) => edit(() => (fields[i][side].input.value = limits[i][side] = time));
    fill(plot, logPlot(log, { span, width, limits, onMove }));
  }

  function limitField(limit, i, side) {
    const control = field(undefined, `Plateau ${i + 1}: ${side} / s`, {
      value: limit[side],
      parse: parseNumber,
      required: true,
    });
    control.addEventListener("input", () => (isMoved = true));
    control.addEventListener("change", () => {
      const typed = Number(control.input.value.replace(",", "."));
      if (Number.isFinite(typed)) limit[side] = typed;
      drawPlot();
    });
    return control;
  }

  function draw() {
    fields = limits.map((limit, i) => ({ start: limitField(limit, i, "start"), end: limitField(limit, i, "end") }));
    const remove = (i) =>
      h(
        "button",
        {
          type: "button",
          class: "remove",
          "aria-label": `Leave plateau ${i + 1} out`,
          title: "Leave it out",
          onclick: () => rearrange(limits.toSpliced(i, 1)),
        },
        "×",
      );
    fill(
      entries,
      fields.map(({ start, end }, i) => h("div", { class: "entry" }, row(start, end), remove(i))),
    );
    shown.offer([[WHOLE, "the whole log"], ...limits.map((_, i) => [i, `plateau ${i + 1}`])]);
    drawPlot();
  }

  function rearrange(next) {
    edit(() => (limits = next));
    draw();
  }

  // It takes the middle third of what follows the last plateau.
  function add() {
    const [from, to] = [limits.at(-1)?.end ?? log.times[0], log.times.at(-1)];
    rearrange([...limits, { start: Math.round(from + (to - from) / 3), end: Math.round(to - (to - from) / 3) }]);
  }

  function forget() {
    [limits, isMoved] = [[], false];
    if (log) draw();
  }

  function findAgain() {
    forget();
    changed(element);
  }

  shown.addEventListener("input", (event) => {
    event.stopPropagation(); // another view of the log is no new input
    drawPlot();
  });
  new ResizeObserver(() => plot.clientWidth !== width && requestAnimationFrame(drawPlot)).observe(plot);
  fill(
    element,
    h("h3", {}, "Limits"),
    faint("Drag a limit on the plot, move it with the arrow keys, or type it."),
    row(shown),
    plot,
    entries,
    actions(
      h("button", { type: "button", class: "add", onclick: add }, "Add a plateau"),
      h("button", { type: "button", class: "small", onclick: findAgain }, "Find the limits again"),
    ),
  );

  const readLimits = () =>
    isMoved && fields.length ? fields.map(({ start, end }) => ({ start: read(start), end: read(end) })) : undefined;
  return Object.assign(
    bind(element, { key: "limits", label: "Limits", read: readLimits, child: (i) => fields[i]?.start }),
    {
      forget,
      showLog(raw) {
        log = raw;
        element.hidden = false;
        forget();
      },
      showFound(cycles) {
        if (isMoved && limits.length) return;
        [limits, isMoved] = [cycles.map(({ start, end }) => ({ start, end })), false];
        draw();
      },
    },
  );
}
