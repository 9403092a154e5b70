// A form built from a spec. It reads and writes a request, and shows each fault at the field of its JSON Pointer.
//
// A spec is a function that makes a control: `{node, read(reading, pointer), write(value)}`. `read` gives the value,
// or undefined for a field that is left out, and tells `reading` where each pointer is on the page.

import { Refusal } from "../api.js";
import { fill, make, newId, sentence } from "../dom.js";

export class Reading {
  places = new Map();
  faults = [];
}

/** Where a fault is shown: `slot` holds the message, and `target` takes the focus. */
export class Place {
  constructor(target) {
    this.target = target;
    this.slot = make("p.fault", { id: newId() });
    const described = [target.getAttribute("aria-describedby"), this.slot.id];
    target.setAttribute("aria-describedby", described.filter(Boolean).join(" "));
  }

  show(detail) {
    if (this.slot.textContent.includes(detail.replaceAll("`", ""))) return;
    this.slot.append(make("span", sentence(detail), " "));
    this.target.setAttribute("aria-invalid", "true");
    for (const section of this.ancestors()) if (section.tagName === "DETAILS") section.open = true;
  }

  clear() {
    fill(this.slot);
    this.target.removeAttribute("aria-invalid");
  }

  visit() {
    this.target.focus({ preventScroll: true });
    this.target.scrollIntoView({ block: "center" });
  }

  /** Such as "Life 1 › Age". */
  title() {
    const names = this.ancestors().map((node) => node.dataset.name);
    return names.filter(Boolean).slice(0, 2).reverse().join(" › ");
  }

  ancestors() {
    const found = [];
    for (let node = this.slot; node; node = node.parentElement) found.push(node);
    return found;
  }
}

/** Tells whoever listens that the form's content has changed. */
export const announceEdit = (node) => node.dispatchEvent(new Event("input", { bubbles: true }));

export class Form {
  reading = new Reading();

  constructor(spec, value) {
    this.control = spec();
    this.node = make("div.fields", this.control.node);
    this.control.write(value);
  }

  write(value) {
    this.clearMarks();
    this.control.write(value);
    announceEdit(this.node);
  }

  /** Replaces one top-level field, and leaves the rest as it was typed. */
  writePart(key, value) {
    this.control.parts[key].write(value);
    announceEdit(this.node);
  }

  /** The request. It throws a Refusal if a field cannot be read. */
  read() {
    this.clearMarks();
    this.reading = new Reading();
    const value = this.control.read(this.reading, "");
    if (this.reading.faults.length) throw new Refusal(this.reading.faults);
    return value ?? {};
  }

  clearMarks() {
    for (const place of this.reading.places.values()) place.clear();
  }

  /** Shows a fault at its field, or else at the nearest thing around it. Gives its `title`, `detail` and `visit`. */
  mark({ pointer, detail }) {
    const parts = (pointer ?? "").split("/");
    for (let length = parts.length; length > 1; length--) {
      const place = this.reading.places.get(parts.slice(0, length).join("/"));
      if (!place) continue;
      const positions = parts.slice(length);
      if (positions.length && positions.every((part) => /^\d+$/.test(part))) {
        detail = `Entry ${positions.map((part) => Number(part) + 1).join(", ")}: ${detail}`;
      }
      place.show(detail);
      return { title: place.title(), detail, visit: () => place.visit() };
    }
    return { detail };
  }
}
