// A log against time, with a handle at each limit of its plateaus.

import { svg } from "../core/dom.js";
import { exact, over } from "../core/numbers.js";

const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [300, 72, 16, 24, 40];
const GRIP = 24; // the width within which a handle can be taken
const PIXELS_PER_TICK = 110;
const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

// `onMove(i, side, time)` hears that the `start` or the `end` of `limits[i]` was moved to the time of a sample.
export function logPlot({ times, values, unit }, { span: [from, to], width, limits, onMove }) {
  const x = scale(from, to, LEFT, width - RIGHT);
  const outline = envelope(times, values, x, from, to);
  const levels = outline.map(([, value]) => value);
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const y = scale(low, high, HEIGHT - BOTTOM, TOP);
  const label = (text, attributes) => svg("text", attributes, text);
  const plot = svg(
    "svg",
    {
      class: "log",
      viewBox: `0 0 ${width} ${HEIGHT}`,
      role: "group",
      "aria-label": "The log, with the limits of its plateaus",
    },
    ticks(low, high, 4).map((value) => [
      svg("line", { class: "rule", x1: LEFT, x2: width - RIGHT, y1: y(value), y2: y(value) }),
      label(exact(value), { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }),
    ]),
    ticks(from, to, width / PIXELS_PER_TICK).map((time) =>
      label(exact(time), { x: x(time), y: HEIGHT - BOTTOM + 16, "text-anchor": "middle" }),
    ),
    label("Time / s", { x: (LEFT + width) / 2, y: HEIGHT - 4, "text-anchor": "middle" }),
    label(over("Value", unit), { x: 0, y: 12 }),
    svg("polyline", { points: outline.map(([pixel, value]) => `${pixel},${y(value).toFixed(1)}`).join(" ") }),
  );

  const clamped = (time) => Math.min(to, Math.max(from, time));
  const timeAt = ({ clientX }) => {
    const box = plot.getBoundingClientRect();
    return clamped(scale(LEFT, width - RIGHT, from, to)(((clientX - box.left) * width) / box.width));
  };

  function plateau(limit, i) {
    const band = svg("rect", { class: "band", y: TOP, height: HEIGHT - TOP - BOTTOM });
    const handles = ["start", "end"].filter((side) => limit[side] === clamped(limit[side])).map(handle);

    function place() {
      const [left, right] = [x(clamped(limit.start)), x(clamped(limit.end))];
      band.setAttribute("x", left);
      band.setAttribute("width", Math.max(0, right - left));
      for (const each of handles) {
        each.setAttribute("transform", `translate(${x(limit[each.dataset.side])})`);
        each.setAttribute("aria-valuenow", limit[each.dataset.side]);
      }
    }

    function handle(side) {
      const moveTo = (sample) => {
        const time = times[sample];
        const isInOrder = side === "start" ? time < limit.end : time > limit.start;
        if (!isInOrder || time !== clamped(time)) return;
        onMove(i, side, time);
        place();
      };
      const onkeydown = (event) => {
        if (!(event.key in KEY_STEPS)) return;
        event.preventDefault();
        moveTo(sampleAt(times, limit[side]) + KEY_STEPS[event.key]);
      };
      const element = svg(
        "g",
        {
          class: "handle",
          role: "slider",
          tabindex: 0,
          "data-side": side,
          "aria-label": `The ${side} of plateau ${i + 1}`,
          "aria-valuemin": from,
          "aria-valuemax": to,
          onkeydown,
          onpointerdown: (event) => element.setPointerCapture(event.pointerId),
          onpointermove: (event) =>
            element.hasPointerCapture(event.pointerId) && moveTo(sampleAt(times, timeAt(event))),
        },
        svg("rect", { x: -GRIP / 2, y: TOP, width: GRIP, height: HEIGHT - TOP - BOTTOM }),
        svg("line", { y1: TOP, y2: HEIGHT - BOTTOM }),
        svg("circle", { cy: TOP, r: 6 }),
      );
      return element;
    }

    place();
    return [band, ...handles];
  }

  plot.append(...limits.flatMap(plateau));
  return plot;
}

const scale = (from, to, start, end) => (value) => start + ((value - from) / (to - from || 1)) * (end - start);

// The index of the first sample at or after this time.
function sampleAt(times, time) {
  const index = times.findIndex((each) => each >= time);
  return index < 0 ? times.length - 1 : index;
}

// The least and the greatest value in each column of pixels, so that a long log loses no spike.
function envelope(times, values, x, from, to) {
  const columns = new Map();
  times.forEach((time, i) => {
    if (time < from || time > to) return;
    const pixel = Math.round(x(time));
    const [least, greatest] = columns.get(pixel) ?? [Infinity, -Infinity];
    columns.set(pixel, [Math.min(least, values[i]), Math.max(greatest, values[i])]);
  });
  return [...columns].flatMap(([pixel, extremes]) => extremes.map((value) => [pixel, value]));
}

// About `count` round values between `low` and `high`.
function ticks(low, high, count) {
  if (!(high > low)) return [];
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((each) => (high - low) / (each * power) <= count + 1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}
