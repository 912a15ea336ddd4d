// Creating and revoking keys.

import { everything, key, post } from "../../core/api.js";
import { actions, badge, h, row, section, shownWhen } from "../../core/dom.js";
import { reload } from "../../core/navigation.js";
import { day } from "../../core/numbers.js";
import { caller, ROLES } from "../../core/session.js";
import { listing } from "../../core/table.js";
import { choice, field } from "../../forms/controls.js";
import { button, confirmed, form, submit } from "../../forms/form.js";
import { done, note } from "../../forms/messages.js";

const ABILITIES = {
  customer: "sees one owner’s instruments and certificates",
  reader: "reads everything, and computes without storing",
  technician: "also stores calibrations, and submits drafts",
  signatory: "also issues, withdraws and writes procedures",
  admin: "also manages the laboratory and its keys",
};

export async function keysTab() {
  const keys = await everything("/keys");
  const isFirst = !caller.key_id;
  return [
    isFirst &&
      note(
        "The service has no keys, so it asks nobody for one. From the first key on, every request needs one. " +
          "That key is an admin’s, and this tab signs in with it.",
      ),
    keys.length > 0 && keyListing(keys),
    section("New key", keyForm(isFirst)),
  ];
}

function keyForm(isFirst) {
  const roles = (isFirst ? ["admin"] : ROLES).map((each) => [each, `${each}: ${ABILITIES[each]}`]);
  const role = choice("role", "Role", roles, { value: isFirst ? "admin" : "technician", size: "wide" });
  const owner = field("owner", "Owner", {
    required: true,
    size: "medium",
    hint: "Exactly as the instruments have it.",
  });
  async function create(body) {
    const created = await post("/keys", body);
    if (isFirst) key.set(created.key);
    reload(
      h(
        "div",
        { class: "note done", role: "status" },
        h("p", {}, `Copy the key of ${created.name} now. It is shown only this once.`),
        h("code", { class: "secret" }, created.key),
      ),
    );
  }
  return form(
    create,
    row(
      field("name", "Who holds it", { required: true, size: "medium" }),
      role,
      shownWhen(role, () => role.input.value === "customer", owner),
    ),
    actions(submit("Create the key")),
  );
}

function keyListing(keys) {
  const revoke = (each) => async () => {
    const whose = each.id === caller.key_id ? "your own key" : `the key of ${each.name}`;
    if (!(await confirmed(`Revoke ${whose}? It stops working at once, and for good.`, "Revoke it"))) return;
    await post(`/keys/${each.id}/revoke`);
    reload(done(`The key of ${each.name} is revoked.`));
  };
  return listing("Keys", keys, [
    ["Held by", (each) => each.name],
    ["Role", (each) => [each.role, each.owner].filter(Boolean).join(", for ")],
    ["Created", (each) => day(each.created_at)],
    [
      "State",
      (each) =>
        each.revoked_at
          ? badge(`revoked on ${day(each.revoked_at)}`)
          : button("Revoke", revoke(each), { kind: "small", "aria-label": `Revoke the key of ${each.name}` }),
    ],
  ]);
}
