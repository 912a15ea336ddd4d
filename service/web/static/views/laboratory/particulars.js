// The laboratory's name, address and accreditation, as its certificates state them.

import { get, getIfAny, put, withoutNulls } from "../../core/api.js";
import { faint, fold, h, part, row, section, shownWhen } from "../../core/dom.js";
import { reload } from "../../core/navigation.js";
import { may } from "../../core/session.js";
import { partyControls } from "../../editors/certificate.js";
import { group } from "../../forms/binding.js";
import { check, field, fileField, longText } from "../../forms/controls.js";
import { done } from "../../forms/messages.js";
import { policyChecks } from "./rules.js";
import { settingsForm } from "./settings-form.js";

export async function particularsTab() {
  const stated = withoutNulls((await getIfAny("/laboratory")) ?? {});
  const policies = may("admin") && !stated.accreditation && (await get("/laboratory/policies"));
  const { body, number, statement } = stated.accreditation ?? {};
  const accreditation = group(
    "accreditation",
    { label: "Accreditation" },
    row(
      field("body", "Accreditation body", { value: body, size: "wide" }),
      field("number", "Accreditation number", { value: number }),
    ),
    fold(
      "Prescribed wording",
      { open: statement },
      row(longText("statement", "The statement that the body prescribes", { value: statement })),
    ),
  );
  const isEntered = () => [...accreditation.querySelectorAll("input")].some((input) => input.value.trim());
  const offer =
    policies &&
    shownWhen(
      accreditation,
      isEntered,
      h(
        "div",
        { class: "offer" },
        part(
          "Policies for an accredited laboratory",
          faint("Tick those that calchain should enforce. They can be changed later."),
          group("policies", {}, policyChecks(policies)),
        ),
      ),
    );

  async function save({ logo: file, withoutLogo, policies: chosen, ...particulars }) {
    const logo = file ? await encoded(file) : withoutLogo ? undefined : stated.logo;
    await put("/laboratory", { ...particulars, logo });
    if (chosen) await put("/laboratory/policies", chosen);
    reload(done("Saved. Certificates state these particulars from now on."));
  }

  return settingsForm(
    save,
    partyControls(stated, "Name", { needsCountry: true }),
    section("Accreditation", accreditation, offer),
    section(
      "On certificates",
      row(
        field("number_prefix", "Prefix of the numbers", { value: stated.number_prefix, placeholder: "C-" }),
        field("verification_url", "Address for verification", {
          value: stated.verification_url,
          size: "wide",
          hint: "A certificate’s QR code leads there.",
        }),
      ),
      row(
        stated.logo &&
          h("img", {
            class: "logo",
            alt: "The present logo",
            src: `data:${stated.logo.media_type};base64,${stated.logo.data}`,
          }),
        fileField("logo", stated.logo ? "A new logo, PNG or JPEG" : "Logo, PNG or JPEG", {
          accept: "image/png,image/jpeg",
        }),
        stated.logo && check("withoutLogo", "Remove the logo"),
      ),
    ),
  );
}

async function encoded(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return { media_type: file.type, data: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) };
}
