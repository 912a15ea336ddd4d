// The page's words for what the API names. A message that quotes a field is shown with the field's label.

const LABELS = {
  as_found: "As found",
  c2: "c₂",
  cmc: "CMC",
  components: "Budget",
  dof: "Degrees of freedom",
  expanded: "U",
  from_residuals: "From the scatter of the points",
  gls: "Generalised",
  half_width: "Half-width",
  k: "k",
  letter: "Type",
  ols: "Ordinary",
  per_use: "Anew at each use",
  per_year: "Grows per year",
  performed_on: "Performed on",
  radiation: "Radiation settings",
  reference_correlation: "The references’ uncertainty is",
  replaced_by: "Replacement",
  replaces: "Amend",
  scope: "Accredited service",
  shared: "Shared by all points",
  subranges: "Sub-ranges",
  u: "u",
  u_rel: "Relative u",
  wls: "Weighted",
};

export const capitalised = (text) => text.replace(/^[a-z](?=[a-z ’'])/, (first) => first.toUpperCase());
export const labelOf = (name) => LABELS[name] ?? capitalised(name.replaceAll("_", " "));

export const titleOf = (record) => record.name ?? record.instrument_name ?? record.instrument_serial ?? "Measurement";

// A radiation thermometer's reference is not the source's temperature, but what a perfect instrument would show.
export const referenceTitle = ({ radiation }) => (radiation ? "Expected" : "Reference");
