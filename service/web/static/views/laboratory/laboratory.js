// The laboratory's own settings, each on its tab.

import { h, heading } from "../../core/dom.js";
import { may } from "../../core/session.js";
import { auditTab } from "./audit.js";
import { keysTab } from "./keys.js";
import { particularsTab } from "./particulars.js";
import { policiesTab, scopeTab } from "./rules.js";

const TABS = [
  { name: "particulars", title: "Particulars", role: "customer", content: particularsTab },
  { name: "scope", title: "Scope", role: "reader", content: scopeTab },
  { name: "policies", title: "Policies", role: "reader", content: policiesTab },
  { name: "keys", title: "Keys", role: "admin", content: keysTab },
  { name: "audit", title: "Audit trail", role: "reader", content: auditTab },
];

export async function laboratoryView({ tab }) {
  const tabs = TABS.filter((each) => may(each.role));
  const current = tabs.find((each) => each.name === tab) ?? tabs[0];
  const item = (each) =>
    h(
      "a",
      { href: `#/laboratory${each === tabs[0] ? "" : `/${each.name}`}`, "aria-current": each === current && "page" },
      each.title,
    );
  return [
    heading("Laboratory"),
    tabs.length > 1 && h("nav", { class: "tabs", "aria-label": "Laboratory" }, tabs.map(item)),
    await current.content(),
  ];
}
