// The laboratory's particulars.

import { get, send } from "./api.js";
import { field, fields, form, h, note, submit } from "./dom.js";

export const addressFields = (address = {}) => [
  field("Street", "street", { value: address.street }),
  field("Post code", "post_code", { value: address.post_code }),
  field("City", "city", { value: address.city, required: true }),
  field("Country code", "country", { value: address.country, placeholder: "such as DE" }),
];

export const party = ({ name, street, post_code, city, country }) => ({ name, address: { street, post_code, city, country } });

export async function laboratoryView(may) {
  const stated = await get("/laboratory").catch((error) => { if (error.status === 404) return {}; throw error; });
  const view = form(async (chosen) => {
    const { email, phone, number_prefix, body, number } = chosen;
    const [file] = view.form.elements.logo.files;
    const accreditation = (body || number) && { statement: stated.accreditation?.statement, body, number };
    await send("PUT", "/laboratory", { body: { ...party(chosen), email, phone, number_prefix, accreditation, logo: file ? await logo(file) : stated.logo } });
    return note("Saved. Certificates state these particulars from now on.", "done");
  },
  fields(field("Name", "name", { value: stated.name, required: true, size: "wide" }), field("Email", "email", { value: stated.email }), field("Phone", "phone", { value: stated.phone })),
  fields(addressFields(stated.address)),
  fields(field("Accreditation body", "body", { value: stated.accreditation?.body }), field("Accreditation number", "number", { value: stated.accreditation?.number }),
    field("Prefix of certificate numbers", "number_prefix", { value: stated.number_prefix, placeholder: "C-" }),
    field(stated.logo ? "A new logo, PNG or JPEG" : "Logo, PNG or JPEG", "logo", { type: "file", accept: "image/png,image/jpeg", size: "wide" })),
  may("admin") ? submit("Save") : h("small", {}, "Only an admin can change these."));
  return [h("h1", {}, "Laboratory"), view];
}

async function logo(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return { media_type: file.type, data: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) };
}
