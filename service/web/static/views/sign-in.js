// Asking for a key.

import { key } from "../core/api.js";
import { actions, heading, row } from "../core/dom.js";
import { reload } from "../core/navigation.js";
import { field } from "../forms/controls.js";
import { form, submit } from "../forms/form.js";
import { failure } from "../forms/messages.js";

// `error` is the refusal that led here, which is worth showing only if a key was tried.
export function signInView(error) {
  const refused = key.get() && failure(error);
  key.set(null);
  const parse = (typed) => {
    if (!/^[!-~]+$/.test(typed)) throw new Error("a key has no spaces or accents");
    return typed;
  };
  const signIn = ({ secret }) => {
    key.set(secret);
    reload();
  };
  const secret = field("secret", "Key", {
    type: "password",
    size: "wide",
    required: true,
    parse,
    hint: "It is kept in this tab only, until the tab is closed.",
  });
  return [heading("Sign in"), refused, form(signIn, row(secret), actions(submit("Sign in")))];
}
