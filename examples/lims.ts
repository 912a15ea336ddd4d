// The README's example, through types that are generated from openapi/openapi.json. See docs/lims.md.
import createClient from "openapi-fetch";
import type { components, paths } from "./calchain.js";

type Schemas = components["schemas"];

const key = process.env.CALCHAIN_KEY;
const client = createClient<paths>({
  baseUrl: process.argv[2] ?? "http://127.0.0.1:8000",
  headers: key ? { Authorization: `Bearer ${key}` } : {},
});

function accepted<Answer>({ data, error }: { data?: Answer; error?: Schemas["Problem"] }): Answer {
  if (data === undefined) throw new Error(`${error?.code}: ${error?.detail}`);
  return data;
}

/** With its Idempotency-Key, a second run stores nothing more. */
async function store(body: Schemas["FiledCalibrationRequest"]) {
  const header = { "Idempotency-Key": `${body.instrument.serial}-${body.performed_on}` };
  return accepted(await client.POST("/v1/calibrations", { body, params: { header } }));
}

const standard = await store({
  instrument: { serial: "TS-STANDARD" },
  performed_on: "2026-01-15",
  model: { type: "sakuma-hattori" },
  units: { reference: "degC", reading: "nA" },
  points: [
    { reference: { fixed_point: "Cu", u: 0.02 }, reading: { value: 0.300266, u_rel: 2e-4 } },
    { reference: { value: 1738, u: 0.11 }, reading: { value: 59.8024, u_rel: 2e-4 } },
    { reference: { value: 2474, u: 0.22 }, reading: { value: 1140.63, u_rel: 2e-4 } },
  ],
});

const compared = [[1.07585, 1200.6], [13.6568, 1501.1], [320.392, 2102.4]];
await store({
  instrument: { serial: "TS-CLIENT" },
  performed_on: "2026-02-02",
  model: { type: "polynomial", degree: 1 },
  units: { reference: "degC", reading: "degC" },
  points: compared.map(([signal, shown]) => ({
    reference: { calibration: standard.id, reading: signal },
    reading: { value: shown, u: 0.2 },
  })),
});

const query = { serial: "TS-CLIENT", reading: [1800] };
const { rows, warnings } = accepted(await client.GET("/v1/uncertainty", { params: { query } }));
for (const warning of warnings) console.error(`${warning.severity} (${warning.code}): ${warning.message}`);
console.log(`${rows[0].reference.toFixed(2)} °C, with u = ${rows[0].u.toFixed(2)} °C`);
