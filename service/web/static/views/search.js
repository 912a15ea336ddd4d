// What the search box finds.

import { heading, section } from "../core/dom.js";
import { certificateListing, instrumentListing, paged } from "../results/lists.js";

export async function searchView({ text = "" }) {
  const [instruments, certificates] = await Promise.all([
    paged("/instruments", { search: text }, instrumentListing, "No serial number, name or owner matches."),
    paged("/certificates", { search: text }, certificateListing, "No number, customer or order matches."),
  ]);
  return [heading(`Search for “${text}”`), section("Instruments", instruments), section("Certificates", certificates)];
}
