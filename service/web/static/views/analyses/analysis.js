// Making an analysis: its result follows its inputs, and is stored only when the user says so.

import { post, send, storing } from "../../core/api.js";
import { closing, heading, row, section } from "../../core/dom.js";
import { go } from "../../core/navigation.js";
import { may } from "../../core/session.js";
import { datesEditor } from "../../editors/settings.js";
import { field } from "../../forms/controls.js";
import { button, datesConfirmed, liveForm } from "../../forms/form.js";
import { done, notices } from "../../forms/messages.js";
import { measurementResult } from "../../results/measurement.js";
import { ANALYSES } from "./kinds.js";

export function analysisView({ kind }) {
  if (!Object.hasOwn(ANALYSES, kind)) return heading("There is no such analysis");
  const { title, about, editor, path = `/analyses/${kind}`, hasPlot = true } = ANALYSES[kind];
  const { controls, onResult } = editor();
  const store = storing();

  async function analyse(body) {
    const answer = await post(path, body, { dry_run: true });
    onResult?.(answer);
    async function save() {
      if (await datesConfirmed(view.form))
        go(`/measurements/${(await store(path, body)).id}`, done("The result is stored."));
    }
    return section(
      "Result",
      notices(answer.warnings, view.form),
      measurementResult(answer, hasPlot && send("POST", `${path}/plot`, { body })),
      may("technician") &&
        closing(
          button("Store the result", save, { kind: "primary", form: view.form }),
          "It is kept for good, with its raw data. It can be withdrawn.",
        ),
    );
  }

  const view = liveForm(
    analyse,
    { eager: true },
    row(field("name", "Name of the result", { size: "wide", placeholder: "as lists will show it" }), datesEditor()),
    controls,
  );
  return [heading(title, about), view];
}
