// Each address, its view, and the least role that may open it. A view gets the parts of its address and its query.

import { analysisView } from "./views/analyses/analysis.js";
import { analysesView, measurementView } from "./views/analyses/measurements.js";
import { planView } from "./views/analyses/plans.js";
import { calibrationView } from "./views/calibrations/calibration.js";
import { importView } from "./views/calibrations/import.js";
import { newCalibrationView } from "./views/calibrations/new.js";
import { recallView, withdrawalView } from "./views/calibrations/withdrawal.js";
import { certificateView } from "./views/certificates/certificate.js";
import { draftView } from "./views/certificates/draft.js";
import { certificatesView, verificationView } from "./views/certificates/finding.js";
import { preparationView } from "./views/certificates/preparation.js";
import { homeView } from "./views/home.js";
import { laboratoryView } from "./views/laboratory/laboratory.js";
import { procedureEditorView } from "./views/procedures/editor.js";
import { proceduresView, procedureView } from "./views/procedures/library.js";
import { correctionView, registrationView } from "./views/register/editing.js";
import { instrumentsView, instrumentView } from "./views/register/instruments.js";
import { searchView } from "./views/search.js";

const ROUTES = [
  ["/", homeView],
  ["/search", searchView],
  ["/new", newCalibrationView, "reader"],
  ["/import", importView, "technician"],
  ["/instruments", instrumentsView],
  ["/instruments/new", registrationView, "technician"],
  ["/instruments/:id", instrumentView],
  ["/instruments/:id/edit", correctionView, "technician"],
  ["/calibrations/:id", calibrationView],
  ["/calibrations/:id/certificate", preparationView, "technician"],
  ["/records/:id/withdraw", withdrawalView, "signatory"],
  ["/records/:id/recall", recallView, "reader"],
  ["/certificates", certificatesView],
  ["/certificates/verify", verificationView],
  ["/certificates/:id", certificateView],
  ["/drafts/:id", draftView, "reader"],
  ["/procedures", proceduresView, "reader"],
  ["/procedures/new", procedureEditorView, "reader"],
  ["/procedures/:id", procedureView, "reader"],
  ["/procedures/:id/edit", procedureEditorView, "reader"],
  ["/analyses", analysesView, "reader"],
  ["/analyses/:kind", analysisView, "reader"],
  ["/plans/:kind", planView, "reader"],
  ["/measurements/:id", measurementView, "reader"],
  ["/laboratory", laboratoryView],
  ["/laboratory/:tab", laboratoryView, "reader"],
];

// The first route that matches, with the `parts` of the path that it names; or null.
export function routeOf(path) {
  for (const [pattern, view, role = "customer"] of ROUTES) {
    const match = new RegExp(`^${pattern.replace(/:(\w+)/g, "(?<$1>[\\w-]+)")}$`).exec(path);
    if (match) return { view, role, parts: match.groups };
  }
  return null;
}
