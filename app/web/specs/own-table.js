// The user's own mortality table: typed, pasted, or read from a file by the service.

import { Refusal, ask } from "../api.js";
import { button, fill, make, sentence } from "../dom.js";
import { choice, constant, file, labelled, numberRows, numbers, text, whole } from "../form/fields.js";
import { Form, announceEdit } from "../form/form.js";
import { group, section } from "../form/structures.js";
import { notices } from "../results/parts.js";
import { FROM_FILE, readingOptions } from "./files.js";

const figures = group({
  type: constant("table"),
  first_age: whole("First age"),
  qx: numbers("Rates by age", "rate", { hint: "Paste a column from a spreadsheet, or put semicolons between rates." }),
  select: section(
    "Select rates",
    group({
      first_age: whole("First issue age", { blank: "" }),
      rates: numberRows("Rates by policy year", "rate", { blank: "", hint: "One issue age to a line." }),
    }),
    { optional: true, minor: true },
  ),
});

const ROW_AGES = { issue_age: "Issue age", attained_age: "Attained age" };

const upload = group({
  file: file("Table file", { hint: "CSV, xlsx, a Society of Actuaries export or a Human Mortality Database table." }),
  options: readingOptions({
    rates_are: choice("Rates are", { decimal: "Decimals", percent: "Per cent", per_mille: "Per mille" }, FROM_FILE),
    year: text("Calendar year", FROM_FILE),
    part: whole("Table number", FROM_FILE),
    select_rows: choice("Select rows go by", ROW_AGES, FROM_FILE),
    ultimate_rows: choice("Ultimate rows go by", ROW_AGES, FROM_FILE),
    sex: choice("Rates are for", { male: "Men", female: "Women", unisex: "Both sexes" }, FROM_FILE),
    content: choice("The file holds", { death_rates: "Death rates", other_rates: "Other rates" }, FROM_FILE),
  }),
});

export function ownTable() {
  const table = figures();
  const form = new Form(upload);
  const report = make("div.wide.report", { "aria-live": "polite" });
  let running;

  function use(parsed) {
    table.write(parsed?.mortality);
    announceEdit(table.node);
  }

  async function read() {
    running?.abort();
    const { signal } = (running = new AbortController());
    use(undefined); // the rates of an earlier file must not outlive a failure
    fill(report, make("p.hint", "Reading the file…"));
    try {
      fill(report, fileReport(await ask("/v1/tables/parse", form.read(), signal), use));
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      const unplaced = error.faults.map((fault) => form.mark(fault)).filter(({ title }) => !title);
      fill(
        report,
        unplaced.map(({ detail }) => make("p.fault", sentence(detail))),
        button("Read the file again", read),
      );
    }
  }

  form.node.classList.add("wide");
  form.node.addEventListener("change", () => form.node.querySelector("[type=file]").files.length && read());
  return { ...table, node: make("div.together", form.node, report, table.node) };
}

/** Where a file has several tables, none is taken until the user chooses: they are usually the two sexes. */
function fileReport({ tables, conventions, warnings }, use) {
  const names = tables.map(({ name, first_age, last_age }) => `${name}, ages ${first_age} to ${last_age}`);
  const select = make(
    "select",
    ["Choose…", ...names].map((name) => make("option", name)),
  );
  const { node, echo } = labelled("Table in the file", select);
  select.onchange = () => {
    const parsed = tables[select.selectedIndex - 1];
    echo.textContent = parsed?.nearest ? likeness(parsed.nearest) : "";
    use(parsed);
  };
  if (tables.length === 1) {
    select.selectedIndex = 1;
    select.onchange();
  }
  const choices = conventions.map(({ name, value }) => `${name.replaceAll("_", " ")}: ${value}`);
  return [node, choices.length > 0 && make("p.hint", `Read with ${choices.join("; ")}.`), notices(warnings)];
}

function likeness({ id, column, ages_compared, differences }) {
  const ages = differences.map(({ age }) => age);
  const where = ages.length > 8 ? `at ${ages.length} of ${ages_compared} ages` : `only at age ${ages.join(", ")}`;
  const verdict = ages.length ? `differs ${where}` : `agrees at all ${ages_compared} ages`;
  return `The nearest known table is ${id}, ${column}. It ${verdict}.`;
}
