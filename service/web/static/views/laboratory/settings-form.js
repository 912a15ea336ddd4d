// A form of settings that an admin can change, and others can only read.

import { actions, faint, h } from "../../core/dom.js";
import { may } from "../../core/session.js";
import { form, submit } from "../../forms/form.js";

export const settingsForm = (save, ...controls) =>
  form(
    save,
    h("fieldset", { disabled: !may("admin") }, controls),
    may("admin") ? actions(submit("Save")) : faint("Only an admin can change these."),
  );
