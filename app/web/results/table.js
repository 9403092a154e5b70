// A table of figures. Resting the pointer on one shows all its digits.

import { button, make, newId } from "../dom.js";

const ROWS_AT_ONCE = 200;
const LONGEST_UNBROKEN = 18;

/**
 * A column is `{title, value(row, index), format, group, total}`. Without `format`, it holds text or elements.
 * Neighbours of one `group` share a heading, `total` adds the column up, and false in place of a column is skipped.
 */
export function table(title, wanted, rows, note) {
  const columns = wanted
    .flat()
    .filter(Boolean)
    .map((column, index, all) => {
      const values = rows.map(column.value);
      const scale = values.reduce((largest, value) => Math.max(largest, Math.abs(value) || 0), 0);
      return {
        ...column,
        values,
        scale,
        first: index === 0,
        opens: index > 0 && column.group !== all[index - 1].group,
      };
    });
  const body = make("tbody");
  const more = button("", showMore);

  function showMore() {
    const end = Math.min(rows.length, body.rows.length + ROWS_AT_ONCE);
    for (let index = body.rows.length; index < end; index++) {
      body.append(
        make(
          "tr",
          columns.map((column) => cell(column, column.values[index])),
        ),
      );
    }
    more.textContent = `Show more: ${rows.length - end} rows are left`;
    more.hidden = end === rows.length;
  }

  showMore();
  const heading = make("h3", { id: newId() }, title);
  const grid = make("table", { "aria-labelledby": heading.id }, head(columns), body, foot(columns));
  const scroller = make("div.scroller", { tabIndex: 0, role: "group", "aria-labelledby": heading.id }, grid);
  return make("section.block", heading, note && make("p.note", note), scroller, more);
}

const classes = ({ format, opens }) => `${format ? ".number" : ""}${opens ? ".opens" : ""}`;

function cell(column, value) {
  const isFigure = column.format && typeof value === "number";
  const isShort = typeof value === "string" && value.length <= LONGEST_UNBROKEN;
  return make(
    `${column.first ? "th" : "td"}${classes(column)}${isShort ? ".short" : ""}`,
    { scope: column.first ? "row" : undefined, title: isFigure ? String(value) : undefined },
    isFigure ? column.format(value, column.scale) : (value ?? "–"),
  );
}

function head(columns) {
  const groups = [];
  for (const column of columns) {
    if (column.first || column.opens) groups.push(make(column.opens ? "th.group.opens" : "th.group", column.group));
    else groups.at(-1).colSpan += 1;
  }
  const titles = columns.map((column) => make(`th${classes(column)}`, { scope: "col" }, column.title));
  return make("thead", columns.some(({ group }) => group) && make("tr.groups", groups), make("tr", titles));
}

function foot(columns) {
  const total = (column) =>
    column.total ? column.values.reduce((sum, value) => sum + value, 0) : column.first ? "Total" : "";
  return (
    columns.some((column) => column.total) &&
    make(
      "tfoot",
      make(
        "tr",
        columns.map((column) => cell(column, total(column))),
      ),
    )
  );
}

/** A table of `[name, text]`. False in place of a row is skipped. */
export const facts = (title, rows, note) =>
  make(
    "section.block",
    make("h3", title),
    note && make("p.note", note),
    make(
      "dl.facts",
      rows.filter(Boolean).map(([name, value]) => make("div", make("dt", name), make("dd", value))),
    ),
  );
