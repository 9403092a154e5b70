// The specs of single fields. A field is required unless it has `blank`, which says what leaving it empty means.

import { make, newId } from "../dom.js";
import { Place } from "./form.js";
import { Unreadable, readNumber, readNumbers, writeNumber, writeNumbers } from "./numbers.js";

/** An input with its label, its hint, a line that says how it was read, and its fault. */
export function labelled(label, input, { hint, wide } = {}) {
  const echo = make("p.echo", { id: newId() });
  const note = hint && make("p.hint", { id: newId() }, hint);
  input.id = newId();
  input.setAttribute("aria-describedby", note ? `${echo.id} ${note.id}` : echo.id);
  const place = new Place(input);
  input.addEventListener("input", () => place.clear());
  const caption = make("label", { htmlFor: input.id }, label);
  const node = make(
    wide ? "div.field.wide" : "div.field",
    { "data-name": label },
    caption,
    input,
    echo,
    note,
    place.slot,
  );
  return { node, place, echo };
}

function typedField(label, options, { parse, print, explain = () => "", tag = "input" }) {
  return () => {
    const input = make(tag, { spellcheck: false, placeholder: options.blank ?? "" });
    const { node, place, echo } = labelled(label, input, options);

    function interpret() {
      if (!input.value.trim()) return { fault: options.blank === undefined && "Fill this in." };
      try {
        return { value: parse(input.value) };
      } catch (error) {
        if (error instanceof Unreadable) return { fault: error.message };
        throw error;
      }
    }

    function showReading() {
      const { value } = interpret();
      echo.textContent = value === undefined ? "" : explain(value, input.value.trim());
      if (tag === "textarea")
        input.rows = Math.min(4, Math.max(input.value.split("\n").length, 1 + input.value.length / 48));
    }

    input.addEventListener("input", showReading);
    return {
      node,
      read(reading, pointer) {
        const { value, fault } = interpret();
        reading.places.set(pointer, place);
        if (fault) reading.faults.push({ pointer, detail: fault });
        return value;
      },
      write(value) {
        input.value = value === undefined ? "" : print(value);
        showReading();
      },
    };
  };
}

const numberField =
  (kind) =>
  (label, options = {}) =>
    typedField(label, options, {
      parse: (typed) => readNumber(typed, kind),
      print: (value) => writeNumber(value, kind),
      explain: (value, typed) => (typed === writeNumber(value, kind) ? "" : `Read as ${writeNumber(value, kind)}`),
    });

export const money = numberField("money");
export const whole = numberField("whole");
export const rate = numberField("rate");
export const decimal = numberField("decimal");

const counted = (count, one, many) => `${count} ${count === 1 ? one : many}`;

export const numbers = (label, kind, options = {}) =>
  typedField(
    label,
    { wide: true, ...options },
    {
      tag: "textarea",
      parse: (typed) => readNumbers(typed, kind),
      print: (values) => writeNumbers(values, kind),
      explain(values, typed) {
        if (typed === writeNumbers(values, kind) && values.length <= 6) return "";
        const shown = values.map((value) => writeNumber(value, kind));
        if (shown.length > 6) shown.splice(4, shown.length - 5, "…");
        return `Read as ${counted(values.length, "entry", "entries")}: ${shown.join("; ")}`;
      },
    },
  );

/** One list of numbers to a line. */
export const numberRows = (label, kind, options = {}) =>
  typedField(
    label,
    { wide: true, ...options },
    {
      tag: "textarea",
      parse: (typed) =>
        typed
          .trim()
          .split("\n")
          .map((line) => readNumbers(line, kind)),
      print: (rows) => rows.map((row) => writeNumbers(row, kind)).join("\n"),
      explain: (rows) => `Read as ${counted(rows.length, "row", "rows")}, the first: ${writeNumbers(rows[0], kind)}`,
    },
  );

export const text = (label, options = {}) =>
  typedField(label, options, { parse: (typed) => typed.trim(), print: String });

export const lines = (label, options = {}) =>
  typedField(
    label,
    { wide: true, ...options },
    {
      tag: "textarea",
      parse: (typed) =>
        typed
          .split("\n")
          .map((line) => line.trim())
          .filter(Boolean),
      print: (values) => values.join("\n"),
    },
  );

/** Typed year first. The browser's own date field would put the month first on an American system, and not say so. */
export const date = (label, options = {}) =>
  typedField(label, options, {
    parse(typed) {
      const day = typed.trim();
      if (/^\d{4}-\d\d-\d\d$/.test(day) && new Date(day).toJSON()?.startsWith(day)) return day;
      throw new Unreadable("Give a date as year-month-day, such as 1985-08-17.");
    },
    print: String,
    explain: (day) => new Date(day).toLocaleDateString("en-GB", { dateStyle: "long", timeZone: "UTC" }),
  });

/**
 * `choices` is an object of names by value, or a list of [value, name]. With `blank`, a first choice of that name leaves
 * the field out. Without it, the first choice is the service's own default, and is left out too, unless `always`.
 */
export function choice(label, choices, { blank, always, ...options } = {}) {
  const pairs = [
    ...(blank ? [[undefined, blank]] : []),
    ...(Array.isArray(choices) ? choices : Object.entries(choices)),
  ];
  return () => {
    const select = make(
      "select",
      pairs.map(([, name]) => make("option", name)),
    );
    const { node, place } = labelled(label, select, options);
    return {
      node,
      read(reading, pointer) {
        reading.places.set(pointer, place);
        return select.selectedIndex || always ? pairs[select.selectedIndex][0] : undefined;
      },
      write(value) {
        select.selectedIndex = Math.max(
          0,
          pairs.findIndex(([known]) => known === value),
        );
      },
    };
  };
}

export const file =
  (label, options = {}) =>
  () => {
    const input = make("input", { type: "file" });
    const { node, place } = labelled(label, input, { wide: true, ...options });
    return {
      node,
      read(reading, pointer) {
        reading.places.set(pointer, place);
        if (!input.files.length) reading.faults.push({ pointer, detail: "Choose a file." });
        return input.files[0];
      },
      write() {
        input.value = "";
      },
    };
  };

/** A part of the request that the user does not see. */
export const constant = (value) => () => ({ node: null, read: () => value, write() {} });
