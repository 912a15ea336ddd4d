// From a file to a stored calibration.

import { attempts, get, post, send } from "./api.js";
import { field, fields, fill, form, h, submit } from "./dom.js";
import { fileStep } from "./file.js";
import { fitRequest, modelFields } from "./model.js";
import { resultView } from "./result.js";

export async function newCalibration() {
  let dataset = null;
  let changes = 0;
  const outdate = () => { changes += 1; fill(fitting.output); }; // what is saved must be what is shown
  const fitting = form(async (chosen) => {
    const seen = changes;
    const request = await fitRequest(dataset, chosen, fitting.form.elements.responsivity.files[0]);
    const answer = await post("/fits", request);
    if (seen !== changes) return null;
    const plot = (name) => send("POST", `/fits/plots/${name}`, { body: request });
    return [h("h2", {}, "3. Result"), resultView(answer, plot, answer.table.rows), h("h2", {}, "4. Save"), saveForm(request)];
  }, await modelFields());
  fitting.form.addEventListener("input", outdate);
  const second = h("section", { hidden: true }, h("h2", {}, "2. Equation"), fitting);
  const first = fileStep((read) => { dataset = read; second.hidden = !read; outdate(); });
  return [h("h1", {}, "New calibration"), h("h2", {}, "1. Points"), first, second];
}

function saveForm(request) {
  const once = attempts();
  return form(async ({ performed_on, valid_until, ...instrument }) => {
    const body = { ...request, performed_on, valid_until };
    const id = await instrumentId(instrument);
    const stored = await post(`/instruments/${id}/calibrations`, body, { once: once([id, body]) });
    location.hash = `/calibrations/${stored.id}`;
  },
  fields(field("Serial number", "serial", { required: true }), field("Manufacturer", "manufacturer"),
    field("Name, if it is new", "name"), field("Owner, if it is new", "owner")),
  fields(field("Performed on", "performed_on", { type: "date", required: true }), field("Valid until", "valid_until", { type: "date" }), submit("Save")),
  h("small", {}, "A saved calibration is never changed or deleted; it can be withdrawn."));
}

async function instrumentId(instrument) {
  const { items } = await get("/instruments", { serial: instrument.serial, manufacturer: instrument.manufacturer });
  if (items.length > 1) throw new Error("Several instruments have this serial number; give the manufacturer.");
  return (items[0] ?? await post("/instruments", instrument)).id;
}
