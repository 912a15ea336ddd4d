// The entries of a stored calibration, to start a corrected one from: after a typing error, or a standard's recall.

import { get } from "../../core/api.js";
import { shifted } from "../../core/numbers.js";

// It must have followed a procedure. Its `points` and `as_found` hold texts, as they would be typed.
export async function entriesOf(id) {
  const [calibration, request] = await Promise.all([get(`/calibrations/${id}`), get(`/calibrations/${id}/request`)]);
  const procedure = await get(`/procedures/${calibration.procedure.id}`);
  const allPoints = [...request.points, ...(request.as_found?.points ?? [])];
  await requireSoundReadouts(allPoints);
  const series = (points) => points.map((point) => typedPoint(point, procedure.definition));
  const resolutions = new Set(allPoints.map((point) => point.reading.resolution));
  if (resolutions.size > 1) throw beyondThePage();
  return {
    ...request,
    procedure,
    instrument_id: calibration.instrument_id,
    resolution: [...resolutions][0],
    points: series(request.points),
    as_found: request.as_found && { points: series(request.as_found.points) },
  };
}

// A readout's degrees came from the coefficients that it held then, so they would carry a recalled error along.
async function requireSoundReadouts(points) {
  const ids = new Set(
    points.filter(({ reference }) => reference.indicated).map(({ reference }) => reference.calibration),
  );
  const records = await Promise.all([...ids].map((id) => get(`/records/${id}`)));
  if (!records.some((each) => each.withdrawn || each.upstream_withdrawn)) return;
  throw new Error(
    "The standard was read on a readout that held the coefficients of a recalled calibration, so those " +
      "readings cannot be used as they are. Start a new calibration, with readings that are corrected or taken again.",
  );
}

const beyondThePage = () =>
  new Error(
    "This calibration’s readings carry more than can be typed here. " +
      "Start a new calibration, and read them from their file.",
  );

function typedPoint({ label, direction, reference, reading }, { points = [], budget = [] }) {
  // The procedure adds its own lines again. Anything else that a value carries would be lost, so it is refused.
  const textOf = ({ value, observations, fixed_point: name, resolution, components = [], factors = [], ...others }) => {
    const isOwn = (part) => budget.some((line) => line.name === part.name);
    if (Object.keys(others).length > 0 || ![...components, ...factors].every(isOwn)) throw beyondThePage();
    return name ?? observations?.join("; ") ?? String(value);
  };
  const point = { label, direction, reading: textOf(reading) };
  if (points.some((each) => each.label === label && each.reference != null)) return point;
  if (reference.calibration) return { ...point, standard_reading: textOf(reference.reading ?? reference.indicated) };
  const { u, u_rel: relative, ...typed } = reference;
  if (typed.resolution) throw beyondThePage();
  return { ...point, reference: textOf(typed), u_reference: relative == null ? u : `${shifted(relative, 2)} %` };
}
