// A list of entries that the user adds and removes, such as the lines of a budget.

import { h } from "../core/dom.js";
import { bind, changed, inputOf, read, readWithin } from "./binding.js";

// `controls(item)` makes those of one entry; a new entry starts from `fresh`. An entry left empty is not sent.
export function list(key, { label, noun, items = [], fresh = {}, controls, adding = `Add a ${noun}` }) {
  const body = h("div");
  let sent = [];

  function append(item) {
    const remove = () => {
      entry.remove();
      add.focus();
      changed(element);
    };
    const entry = h(
      "div",
      { class: "entry" },
      h("div", { class: "fields" }, controls(item)),
      h(
        "button",
        { type: "button", class: "remove", "aria-label": `Remove this ${noun}`, title: "Remove", onclick: remove },
        "×",
      ),
    );
    body.append(
      bind(entry, {
        get label() {
          return `${noun} ${[...body.children].indexOf(entry) + 1}`;
        },
        read: () => readWithin(entry, item),
      }),
    );
    return entry;
  }

  function addEntry() {
    inputOf(append(fresh)).focus();
    changed(element);
  }

  function readEntries() {
    const entries = [...body.children].map((entry) => ({ entry, value: read(entry) }));
    sent = entries.filter(({ value }) => value !== undefined);
    return sent.length ? sent.map(({ value }) => value) : undefined;
  }

  const add = h("button", { type: "button", class: "add", onclick: addEntry }, adding);
  const element = h("div", { class: "list", role: "group", "aria-label": label }, body, add);
  items.forEach(append);
  return bind(element, { key, label, read: readEntries, child: (index) => sent[index]?.entry });
}
