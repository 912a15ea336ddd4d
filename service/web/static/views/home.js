// What needs attention: drafts, recalls, doubts, and instruments that are due.

import { everything, get, getIfAny, post } from "../core/api.js";
import { actions, badge, faint, fill, h, heading, link, linkButton, row, section } from "../core/dom.js";
import { go, recordPath } from "../core/navigation.js";
import { day } from "../core/numbers.js";
import { may } from "../core/session.js";
import { listing } from "../core/table.js";
import { titleOf } from "../core/words.js";
import { date } from "../forms/controls.js";
import { button } from "../forms/form.js";
import { failure, sentence } from "../forms/messages.js";
import { certificateListing, draftListing, instrumentLink, paged, recordListing } from "../results/lists.js";

const DAYS_AHEAD = 30;
const DAY_MS = 86_400_000;
const RECENT = 8;
const RECENT_DRAFTS = 100;
const DUE = {
  uncalibrated: ["no calibration", "wary"],
  upstream_withdrawn: ["rests on a withdrawn record", "bad"],
  expired: ["expired", "bad"],
  expiring: ["expires", "wary"],
};

export async function homeView() {
  const [instruments, laboratory] = await Promise.all([get("/instruments", { limit: 1 }), getIfAny("/laboratory")]);
  if (!instruments.items.length) return welcome(laboratory);
  const isStaff = may("reader");
  const [recent, due, ...matters] = await Promise.all([
    get("/calibrations", { limit: RECENT }),
    dueSection(),
    isStaff && matter("Drafts awaiting approval", "/drafts", { status: "submitted" }, draftListing),
    isStaff && returnedDrafts(),
    matter("Recalled certificates", "/certificates", { status: "recalled" }, certificateListing),
    matter("Calibrations in doubt", "/calibrations", { doubtful: true, recalled: false }, doubtListing),
    isStaff && matter("Measurements in doubt", "/measurements", { doubtful: true, recalled: false }, doubtListing),
    isStaff && outOfTolerance(),
  ]);
  return [
    heading(
      "What needs attention",
      laboratory?.name,
      may("technician") && [
        linkButton("/import", "Import a standard"),
        linkButton("/new", "New calibration", "primary"),
      ],
    ),
    !matters.some(Boolean) &&
      faint(
        isStaff
          ? "No draft is waiting, and nothing is recalled or in doubt."
          : "Nothing of yours is recalled or in doubt.",
      ),
    matters,
    due,
    recent.items.length > 0 && section("Latest calibrations", recordListing("Latest calibrations", recent.items)),
  ];
}

// A section that is there only while it has something to show.
async function matter(title, path, query, show) {
  const list = await paged(path, query, show);
  return !list.isEmpty && section(title, list);
}

// Those that no later draft or certificate of the same calibration has followed.
async function returnedDrafts() {
  const { items } = await get("/drafts", { limit: RECENT_DRAFTS });
  const isLatest = (draft) => items.find((each) => each.calibration_id === draft.calibration_id) === draft;
  const open = [];
  for (const draft of items.filter((each) => each.status === "returned" && isLatest(each))) {
    const [issued] = (await get("/certificates", { calibration_id: draft.calibration_id, limit: 1 })).items;
    if (!issued || new Date(issued.issued_at) < new Date(draft.decided_at)) open.push(draft);
  }
  return open.length > 0 && section("Drafts that were returned", draftListing(open, "Returned drafts"));
}

// A finding needs attention until a later calibration has found the instrument within its tolerance.
async function outOfTolerance() {
  const findings = (await everything("/instruments/out-of-tolerance")).filter(
    ({ instrument }) => instrument.out_of_tolerance && !instrument.retired_at,
  );
  return findings.length > 0 && section("Found out of tolerance", findingListing(findings));
}

async function dueSection() {
  const by = date(undefined, "Due by", { value: day(Date.now() + DAYS_AHEAD * DAY_MS) });
  const output = h("div");
  async function update() {
    const chosen = by.input.value;
    if (!chosen) return void fill(output);
    const list = await paged("/instruments/due", { by: chosen }, dueListing, `Nothing is due by ${chosen}.`).catch(
      failure,
    );
    if (chosen === by.input.value) fill(output, list);
  }
  by.addEventListener("input", update);
  await update();
  return section("Due for calibration", row(by), output);
}

const dueListing = (instruments) =>
  listing("Due", instruments, [
    ["Serial number", instrumentLink],
    ["Name", (each) => each.name],
    ["Owner", (each) => each.owner],
    ["Valid until", (each) => each.valid_until],
    ["Why", (each) => badge(...DUE[each.reason])],
  ]);

const doubtListing = (records) =>
  listing(`Doubtful ${records[0].kind}s`, records, [
    ["Record", (each) => link(recordPath(each), titleOf(each))],
    ["Performed on", (each) => each.performed_on],
    ["Doubt", (each) => each.doubts.map((doubt) => h("div", {}, sentence(doubt.message)))],
  ]);

const findingListing = (findings) =>
  listing("Out of tolerance", findings, [
    ["Serial number", (each) => instrumentLink(each.instrument)],
    ["Owner", (each) => each.instrument.owner],
    ["Found on", (each) => link(`/calibrations/${each.calibration_id}`, each.performed_on)],
    [
      "Work that relied on it",
      (each) =>
        each.cited_by.length
          ? each.cited_by.map((record) => h("div", {}, link(recordPath(record), titleOf(record))))
          : "none here",
    ],
  ]);

function welcome(laboratory) {
  if (!may("technician")) return heading("There are no instruments yet");
  const step = (path, title, text) => h("li", {}, link(path, title), h("p", {}, text));
  const loadDemo = async () => go(`/instruments/${(await post("/demo")).instrument_id}`);
  return [
    heading("Welcome to calchain", "There are no instruments yet. These steps lead to a first certificate."),
    h(
      "ol",
      { class: "cards" },
      step(
        "/laboratory",
        "Describe the laboratory",
        laboratory
          ? `This is done: ${laboratory.name}.`
          : "Certificates state its name, its address and its accreditation.",
      ),
      step("/import", "Import a standard", "Its certificate can be a DCC, a PDF from calchain, or a table on paper."),
      step("/procedures", "Write a procedure", "It holds the budget, so that a calibration needs only its readings."),
      step("/new", "Calibrate", "Type the readings, paste them, or drop a file. This works without a procedure too."),
    ),
    may("admin") &&
      section(
        "Or look around first",
        h(
          "p",
          {},
          "The demo is a simulated chain, from fixed points through two standards to a client’s pyrometer. " +
            "Its records stay in this database for good.",
        ),
        actions(button("Load the demo", loadDemo)),
      ),
  ];
}
