// The list of instruments, and one instrument's history.

import { everything, get, post } from "./api.js";
import { certificateTable } from "./calibration.js";
import { chainView } from "./chain.js";
import { button, field, fields, form, h, link, submit, table, warnings } from "./dom.js";
import { matching, number, numbers, over } from "./numbers.js";
import { uncertaintyTable } from "./result.js";

const LISTED = 200;
const DUE = { uncalibrated: "no calibration", upstream_withdrawn: "rests on a withdrawn record", expired: "expired", expiring: "expires soon" };
const named = [["Serial number", (each) => link(`/instruments/${each.id}`, each.serial)], ["Name", (each) => each.name]];

export async function instrumentList(may) {
  const [all, due] = await Promise.all([get("/instruments", { limit: LISTED }), get("/instruments/due", { limit: LISTED })]);
  if (!all.items.length) return welcome(may);
  const more = (page) => page.next && h("p", { class: "faint" }, `Only the first ${LISTED} are shown.`);
  const listing = (page) => [table("Instruments", page.items, [...named, ["Manufacturer", (each) => each.manufacturer], ["Owner", (each) => each.owner]]), more(page)];
  const search = form(async (query) => listing(await get("/instruments", { ...query, limit: LISTED })),
    fields(field("Serial number, name or owner", "search", { type: "search", size: "wide" }), submit("Search")));
  search.output.append(...listing(all).filter(Boolean));
  return [h("h1", {}, "Instruments"), search, due.items.length > 0 && [h("h2", {}, "Due within 30 days"),
    table("Due", due.items, [...named, ["Valid until", (each) => each.valid_until], ["Why", (each) => DUE[each.reason]]]), more(due)]];
}

function welcome(may) {
  return [h("h1", {}, "There are no instruments yet"),
    may("technician") && h("p", {}, link("/new", "Start from a file of your own"), "."),
    may("admin") && [h("p", {}, "Or look at a simulated chain, from fixed points through two standards to a client’s pyrometer. Its records stay in this database."),
      button("Load the demo", async () => { location.hash = `/instruments/${(await post("/demo")).instrument_id}`; })]];
}

export async function instrumentView(id) {
  const path = `/instruments/${id}`;
  const [instrument, history, certificates] = await Promise.all([get(path), everything(`${path}/calibrations`), everything("/certificates", { instrument_id: id })]);
  const kept = history.filter((each) => !each.withdrawn);
  const latest = kept[0] ?? history[0];
  const standing = (each) => (each.withdrawn ? `withdrawn: ${each.withdrawal.reason}` : each.upstream_withdrawn && DUE.upstream_withdrawn);
  return [
    h("h1", {}, instrument.name ?? instrument.serial),
    h("p", { class: "faint" }, [instrument.manufacturer, instrument.model, instrument.serial, instrument.owner].filter(Boolean).join(" · ")),
    h("h2", {}, "Look up"), lookupForm(path),
    h("h2", {}, "History"),
    table("History", history, [
      ["Performed on", (each) => link(`/calibrations/${each.id}`, each.performed_on)],
      ["Valid until", (each) => each.valid_until],
      ["Equation", (each) => each.model],
      ["Certificate", (each) => each.certificate_number],
      history.some(standing) && ["Recall", (each) => h("span", { class: "alarm" }, standing(each))],
    ]),
    h("h2", {}, "Drift"), kept.length > 1 ? driftForm(path) : h("p", { class: "faint" }, "Drift needs two calibrations."),
    latest && [h("h2", {}, `Traceability of the calibration of ${latest.performed_on}`), await chainView(latest.id)],
    h("h2", {}, "Certificates"), certificateTable(certificates),
  ];
}

function lookupForm(path) {
  return form(async ({ given, at, on }) => {
    const found = await get(`${path}/uncertainty`, { [given]: numbers(at), on });
    return [warnings(found.warnings), uncertaintyTable(found.rows, found.units),
      h("small", {}, "From ", link(`/calibrations/${found.calibration_id}`, "the calibration in force"), " that day.")];
  }, fields(field("Given", "given", { options: [["reading", "readings"], ["reference", "references"]] }),
    field("Values", "at", { size: "wide", placeholder: "separated by spaces" }), field("On (today if empty)", "on", { type: "date" }), submit("Look up")));
}

function driftForm(path) {
  const view = form(async ({ tolerance }) => {
    const drift = await get(`${path}/drift`, { tolerance: number(tolerance) });
    const stated = (change) => change && h(change.significant ? "strong" : "span", {},
      `${matching(change.value, change.expanded)} ± ${matching(change.expanded, change.expanded)}`, change.significant ? " *" : "\u2002\u2009");
    const steps = drift.rows[0].steps.map((step, i) => [over(`To ${step.performed_on}`, drift.unit), (row) => stated(row.steps[i].since_previous), true]);
    return [warnings(drift.warnings), table("Drift", drift.rows, [
      [over("Reference", drift.unit), (row) => matching(row.reference, 0), true], ...steps,
      [over("Per year", drift.unit), (row) => stated(row.trend?.rate), true],
      tolerance && ["Tolerance reached", (row) => row.trend?.tolerance_reached_on ?? "not foreseen", true],
    ]), h("small", {}, "The change in the error from each calibration to the next, with its expanded uncertainty. Shared sources cancel. * marks a significant change.")];
  }, fields(field("Tolerance of the drift", "tolerance"), submit("Forecast")));
  view.form.dispatchEvent(new Event("submit", { cancelable: true }));
  return view;
}
