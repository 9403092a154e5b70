// The small parts that many results share.

import { Refusal } from "../api.js";
import { fill, make, sentence } from "../dom.js";
import { Form } from "../form/form.js";
import { said } from "../form/wording.js";
import { general, inWords } from "./format.js";
import { facts, table } from "./table.js";

/** The main figures, as `[name, text, remark]`. False in place of one is skipped. */
export const headline = (figures) =>
  make(
    "dl.headline",
    figures
      .filter(Boolean)
      .map(([name, value, remark]) =>
        make("div", make("dt", name), make("dd", value), remark && make("dd.remark", remark)),
      ),
  );

/** `reword(warning)` gives its sentence in a form's words. */
export const notices = (warnings, reword = ({ detail }) => detail) =>
  warnings.length > 0 &&
  make(
    "ul.warnings",
    { "aria-label": "Warnings" },
    warnings.map((each) => make("li.notice", make("strong", `${inWords(each.code)}. `), said(reword(each)))),
  );

export const stepsTable = (steps) =>
  table(
    "Steps",
    [
      { title: "Symbol", value: (step) => make("code", step.symbol) },
      { title: "What it is", value: (step) => sentence(step.description) },
      { title: "Value", value: (step) => step.value, format: general },
      { title: "Formula", value: (step) => make("code", step.formula) },
    ],
    steps,
  );

export const basisFacts = ({ version, tables }) =>
  facts("Basis", [
    ["Engine version", version],
    ...tables.map(({ id, sha256 }) => [`SHA-256 of ${id}`, make("code", sha256)]),
  ]);

/** How an uploaded file was read. */
export const fileTables = ({ rows, columns, other_columns, conventions }) => [
  table(
    "Columns",
    [
      { title: "Heading in the file", value: ([, heading]) => heading },
      { title: "Read as", value: ([field]) => (field ? make("code", field) : "Left alone") },
    ],
    [...Object.entries(columns), ...other_columns.map((heading) => [null, heading])],
    `The file has ${rows} rows of data.`,
  ),
  table(
    "Conventions",
    [
      { title: "Question", value: ({ name }) => inWords(name) },
      { title: "Choice", value: ({ value }) => value },
      { title: "Why", value: ({ reason }) => sentence(reason) },
    ],
    conventions,
  ),
];

/** A few fields that steer what `draw(values)` shows below them. They are no part of the request. */
export function steered(spec, start, draw) {
  const form = new Form(spec, start);
  const below = make("div.steered");

  function redraw(event) {
    event?.preventDefault();
    below.classList.remove("outdated");
    try {
      fill(below, draw(form.read()));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fill(below);
      for (const fault of error.faults) form.mark(fault);
    }
  }

  const oninput = () => below.classList.add("outdated");
  redraw();
  return [make("form.steering", { onsubmit: redraw, oninput }, form.node, make("button", "Redraw")), below];
}
