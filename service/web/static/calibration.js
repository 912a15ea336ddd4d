// A stored calibration, with its certificates.

import { attempts, download, everything, get, post, send } from "./api.js";
import { chainView } from "./chain.js";
import { button, field, fields, fill, form, h, link, note, submit, table } from "./dom.js";
import { addressFields, party } from "./laboratory.js";
import { number, numbers, symbol } from "./numbers.js";
import { resultView, titleOf } from "./result.js";

const MOST_BUDGETS = 40;

export async function calibrationView(id, may) {
  const path = `/calibrations/${id}`;
  const [answer, record] = await Promise.all([get(path), get(`/records/${id}`)]);
  const { rows } = answer.table;
  const readings = rows.filter((_, i) => i % Math.ceil(rows.length / MOST_BUDGETS) === 0).map((row) => row.reading);
  const ratio = rows[0].ratio != null && rows[0].ratio === rows[0].reading;
  const budgets = rows[0].budget ? rows : (await post(`${path}/evaluate`, { readings, ratio, include: ["budget"] })).rows;
  const sound = !record.withdrawn && !record.upstream_withdrawn;
  const issued = h("div");
  const refresh = async () => fill(issued, certificateTable(await everything("/certificates", { calibration_id: id })));
  await refresh();
  return [
    h("h1", {}, `${titleOf(record)}: calibration of ${answer.performed_on}`),
    h("p", { class: "faint" }, link(`/instruments/${answer.instrument_id}`, record.instrument_serial),
      answer.valid_until && ` · valid until ${answer.valid_until}`, ` · stored by ${record.stored_by} · ${id}`),
    resultView(answer, (name) => send("GET", `${path}/plots/${name}`), budgets),
    h("p", {}, button("Download the table as CSV", async () => download(await send("GET", `${path}/csv`)))),
    h("h2", {}, "Traceability"), await chainView(id),
    h("h2", {}, "Certificates"), issued,
    may("technician") && sound && !answer.imported && await certificateForm(answer, may("signatory"), refresh),
    may("signatory") && !record.withdrawn && withdrawalForm(path),
  ];
}

export function certificateTable(certificates) {
  if (!certificates.length) return h("p", { class: "faint" }, "None has been issued.");
  const file = (certificate, kind) => button(kind.toUpperCase(), async () => download(await send("GET", `/certificates/${certificate.id}/${kind}`)));
  return table("Certificates", certificates, [
    ["Number", (each) => each.number],
    ["Issued", (each) => each.issued_at.slice(0, 10)],
    ["Customer", (each) => each.customer],
    ["Status", (each) => (each.status === "in_force" ? "in force" : h("span", { class: "alarm" }, each.replaced_by ? `replaced by ${each.replaced_by.number}` : each.status))],
    ["Signature", (each) => each.signature ?? "unsigned"],
    ["Download", (each) => [file(each, "pdf"), file(each, "dcc")]],
  ]);
}

async function certificateForm(answer, mayIssue, refresh) {
  const described = await get("/laboratory").catch((error) => { if (error.status !== 404) throw error; });
  if (!described) return note(["A certificate needs the laboratory’s particulars. ", link("/laboratory", "Describe the laboratory"), " first."]);
  const earlier = (await everything("/certificates", { instrument_id: answer.instrument_id })).filter((each) => !each.replaced_by);
  const path = `/calibrations/${answer.id}/certificates`;
  const once = attempts();
  return form(async (chosen, action) => {
    const body = certificateRequest(chosen);
    if (action !== "issue") return download(await send("POST", `${path}/preview`, { body }));
    const certificate = await post(path, body, { once: once(body) });
    await refresh();
    return note(`Certificate ${certificate.number} has been issued.`, "done");
  },
  h("h3", {}, "New certificate"),
  fields(field("Customer", "name", { required: true }), addressFields()),
  fields(field("Signatory", "signatory", { required: true }), field("Order number", "order_number"),
    field("Place of calibration", "place", { options: [["", "not stated"], ["laboratory", "at the laboratory"], ["customer", "at the customer’s"]] }),
    field("Ambient temperature / °C", "temperature", { placeholder: "23, or 22; 24" }), field("Relative humidity / %", "humidity")),
  fields(field("Method", "method", { size: "wide" }), field("Remarks", "remarks", { size: "wide" })),
  fields(answer.points[0].error != null && [field(`Tolerance ± / ${symbol(answer.units.reference)}`, "tolerance"),
    field("Decision rule", "guard_band", { options: [["0", "simple acceptance"], ["1", "guard band of U"]] })],
  earlier.length > 0 && [field("It replaces", "replaces", { options: [["", "nothing"], ...earlier.map((each) => [each.id, each.number])] }),
    field("Reason for replacing", "reason")]),
  fields(h("button", { value: "preview" }, "Preview"), mayIssue && submit("Issue", { value: "issue" }),
    h("small", {}, "A preview uses no number. An issued certificate can only be replaced.")));
}

function certificateRequest(chosen) {
  const level = (text, unit) => {
    const [min, max, ...more] = numbers(text) ?? [];
    if (more.length) throw new Error(`“${text}” is neither one value nor two.`);
    return min === undefined ? undefined : max === undefined ? { value: min, unit } : { min, max, unit };
  };
  const { signatory, order_number, method, remarks, place, tolerance, replaces, reason } = chosen;
  return {
    customer: party(chosen), signatory, order_number, method, remarks,
    place: place && { kind: place },
    ambient: { temperature: level(chosen.temperature, "degC"), humidity: level(chosen.humidity, "%") },
    conformity: tolerance && { tolerance: { constant: number(tolerance) }, guard_band: number(chosen.guard_band) },
    replaces: replaces && { certificate_id: replaces, reason },
  };
}

function withdrawalForm(path) {
  return [h("h2", {}, "Recall"), h("details", {}, h("summary", {}, "Withdraw this calibration"), form(async (body) => {
    await post(`${path}/withdraw`, body);
    dispatchEvent(new Event("hashchange"));
  },
  h("p", {}, "This cannot be undone. Lookups stop using it, and all that rests on it is flagged."),
  fields(field("Reason", "reason", { required: true, size: "wide" }), field("Id of the corrected one, if any", "replaced_by", { size: "wide" }), submit("Withdraw"))))];
}
