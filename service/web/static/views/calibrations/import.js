// Importing another laboratory's certificate, so that its instrument can serve as a standard.

import { everything, post, storing } from "../../core/api.js";
import { actions, closing, dotted, faint, fill, heading, row, section, shownWhen } from "../../core/dom.js";
import { go } from "../../core/navigation.js";
import { instrumentPicker } from "../../editors/instrument.js";
import { loadChoices } from "../../editors/settings.js";
import { choice } from "../../forms/controls.js";
import { button, datesConfirmed, form, submit } from "../../forms/form.js";
import { done, notices } from "../../forms/messages.js";
import { curveView } from "../../results/curve.js";
import { coefficients, digitalFile, tableFile, typedTable } from "./import-sources.js";

const SOURCES = [
  ["a DCC, or a PDF from calchain", digitalFile],
  ["on paper: a table to type", typedTable],
  ["on paper: its table is in a file", tableFile],
  ["on paper: coefficients with a table of U", coefficients],
];

export async function importView({ instrument: instrumentId }) {
  const [choices, instruments] = await Promise.all([loadChoices(), everything("/instruments", { retired: false })]);
  const [picked, described] = instrumentPicker(instruments, { value: instrumentId });
  const kind = choice(
    undefined,
    "The certificate is",
    SOURCES.map(([text], i) => [i, text]),
    { size: "wide" },
  );
  const sources = SOURCES.map(([, source]) => source(choices));
  const store = storing();
  let edits = 0;

  async function check({ instrument_id: id, instrument, ...values }) {
    const seen = edits;
    const { route, body, query } = await sources[kind.input.value].request(values);
    if (!id) {
      const registered = await store("/instruments", instrument);
      picked.take(registered);
      id = registered.id;
    }
    const path = `/instruments/${id}/calibrations/${route}`;
    const answer = await post(path, body, { ...query, dry_run: true });
    async function save() {
      if (await datesConfirmed(view.form))
        go(`/calibrations/${(await store(path, body, query)).id}`, done("The certificate is imported."));
    }
    return (
      seen === edits &&
      section(
        "As it was read",
        faint(
          dotted(
            answer.issuer,
            answer.certificate_number,
            `performed on ${answer.performed_on}`,
            answer.valid_until && `valid until ${answer.valid_until}`,
          ),
        ),
        notices(answer.warnings, view.form),
        curveView(answer),
        closing(
          button("Import it", save, { kind: "primary", form: view.form }),
          "An import is never changed or deleted. It can be withdrawn.",
        ),
      )
    );
  }

  const view = form(
    check,
    row(picked, kind),
    described,
    sources.map((source, i) =>
      shownWhen(kind, () => kind.input.value === String(i), section("The certificate", source.controls)),
    ),
    actions(submit("Check it")),
    faint("This shows what the certificate gives before it is stored. A new instrument is registered at this step."),
  );
  view.form.toggleAttribute("data-guarded");
  view.form.addEventListener("input", () => {
    edits += 1;
    fill(view.output);
  });
  return [heading("Import a standard", "Another laboratory’s result becomes a calibration that yours can cite."), view];
}
