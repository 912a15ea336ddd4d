// What readings give under a procedure, stored or not, before anything is kept.

import { post, send } from "../core/api.js";

// The answer has a budget in each row of its table, and its `request` is the calibration as it would be stored.
export async function runTrial(definition, readings) {
  const table = { ...definition.table, include: [...new Set([...(definition.table?.include ?? []), "budget"])] };
  const answer = await post("/procedures/trial", { ...readings, definition: { ...definition, table } });
  return { ...answer, request: { ...answer.request, table: definition.table } };
}

// For `curveView`. A plot is of the fit alone, which has no dates, and needs no Monte Carlo run.
export function plotsOf({ request }) {
  const { performed_on, valid_until, scope, monte_carlo, ...fit } = request;
  return (name) => send("POST", `/fits/plots/${name}`, { body: fit });
}
