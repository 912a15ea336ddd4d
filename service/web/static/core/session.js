// Who is using the page. It only hides what a role may not do; the service is what refuses it.

import { get } from "./api.js";

export const ROLES = ["customer", "reader", "technician", "signatory", "admin"];
export const caller = {};

export const identify = async () => Object.assign(caller, await get("/me"));
export const may = (role) => ROLES.indexOf(caller.role) >= ROLES.indexOf(role);
