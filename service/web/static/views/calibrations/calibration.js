// A stored calibration, with its chain and its certificates.

import { download, get, post, send } from "../../core/api.js";
import { actions, dotted, facts, fold, heading, link, linkButton, section } from "../../core/dom.js";
import { exact, shifted, symbol } from "../../core/numbers.js";
import { may } from "../../core/session.js";
import { titleOf } from "../../core/words.js";
import { button } from "../../forms/form.js";
import { notices } from "../../forms/messages.js";
import { chainView } from "../../results/chain.js";
import { curveView } from "../../results/curve.js";
import { certificateListing, draftListing, paged } from "../../results/lists.js";
import { recomputeButton, standingButtons, storageLine, usesSection } from "../../results/record.js";

const MOST_BUDGETS = 40;

export async function calibrationView({ id }) {
  const path = `/calibrations/${id}`;
  const [answer, record, chain, certificates, drafts, uses] = await Promise.all([
    get(path),
    get(`/records/${id}`),
    chainView(id),
    paged("/certificates", { calibration_id: id }, certificateListing),
    may("reader") && paged("/drafts", { calibration_id: id, status: "submitted" }, draftListing),
    usesSection(path),
  ]);
  const isCertifiable = may("technician") && !record.withdrawn && !record.upstream_withdrawn && !answer.imported;
  const saveAs = (kind) => async () => download(await send("GET", `${path}/${kind}`), `${id}.json`);
  return [
    heading(
      `${titleOf(record)}: calibration of ${answer.performed_on}`,
      about(answer, record),
      standingButtons(record),
      may("technician") &&
        answer.procedure &&
        linkButton(`/new?again=${id}`, "Enter it again", record.upstream_withdrawn ? "primary" : ""),
      isCertifiable &&
        linkButton(`${path}/certificate`, "Prepare a certificate", certificates.isEmpty ? "primary" : ""),
    ),
    notices(answer.warnings),
    drafts && !drafts.isEmpty && section("Awaiting approval", drafts),
    !certificates.isEmpty && section("Certificates", certificates),
    section(
      "Result",
      curveView(answer, {
        plot: (name) => send("GET", `${path}/plots/${name}`),
        budgets: await rowsWithBudgets(answer),
      }),
      answer.radiation && fold("Radiation settings", {}, radiationFacts(answer)),
      actions(
        button("Download the table as CSV", saveAs("csv")),
        may("reader") && [button("Download for GTC", saveAs("gtc")), recomputeButton(path)],
      ),
    ),
    section("Traceability", chain),
    uses,
    storageLine(record),
  ];
}

function about(answer, record) {
  const { procedure } = answer;
  const followed = procedure && `${procedure.name}, version ${procedure.version}`;
  return dotted(
    link(`/instruments/${answer.instrument_id}`, record.instrument_serial),
    answer.valid_until && `valid until ${answer.valid_until}`,
    answer.scale,
    followed && (may("reader") ? link(`/procedures/${procedure.id}`, followed) : followed),
    answer.imported && [
      "imported",
      answer.issuer && ` from ${answer.issuer}`,
      answer.certificate_number && `, ${answer.certificate_number}`,
    ],
    answer.adjusted != null && (answer.adjusted ? "adjusted" : "not adjusted"),
  );
}

async function rowsWithBudgets({ id, table: { rows } }) {
  if (rows[0].budget) return rows;
  const readings = rows.filter((_, i) => i % Math.ceil(rows.length / MOST_BUDGETS) === 0).map((row) => row.reading);
  const ratio = rows[0].ratio != null && rows[0].ratio === rows[0].reading;
  return (await post(`/calibrations/${id}/evaluate`, { readings, ratio, include: ["budget"] })).rows;
}

function radiationFacts({ radiation, units }) {
  const scaled = (metres, places) => exact(Number(shifted(metres, places).toPrecision(6)));
  const millimetres = (metres) => metres != null && `${scaled(metres, 3)} mm`;
  const degrees = (value) => value != null && `${exact(value)} ${symbol(units.reference)}`;
  const { shortest, longest, wavelength, sigma } = radiation;
  return facts(
    [
      "Band",
      shortest
        ? `${scaled(shortest, 6)} to ${scaled(longest, 6)} µm`
        : `${scaled(wavelength, 6)} µm, with σ = ${scaled(sigma, 6)} µm`,
    ],
    ["Emissivity setting", radiation.setting],
    ["Emissivity of the source", radiation.emissivity],
    ["Surroundings", degrees(radiation.surroundings)],
    ["Detector", degrees(radiation.detector)],
    ["Distance", millimetres(radiation.distance)],
    ["Source diameter", millimetres(radiation.source_diameter)],
  );
}
