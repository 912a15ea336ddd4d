// What the service found when it checked a certificate's file.

import { dotted, h } from "../core/dom.js";
import { sentence } from "../forms/messages.js";

const BROKEN = ["invalid", "revoked"];

export function verificationNote({ valid, detail, signature, status, number, issuer, performed_on: performedOn }) {
  const isAlarming = BROKEN.includes(signature.status) || (status && status !== "in_force");
  return h(
    "div",
    { class: `note ${valid ? "done" : isAlarming ? "error" : ""}` },
    h("p", {}, h("b", {}, dotted(number, issuer, performedOn))),
    h("p", {}, sentence(detail)),
  );
}
