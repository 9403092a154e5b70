// A book's expected cash flows, or one policy's, as a plot and as columns.

import { chart, moneyFigure, yearAxis } from "../../results/chart.js";
import { fixed, money } from "../../results/format.js";

const OUTGO = {
  claims: "Claims",
  survival: "Survival benefits",
  annuities: "Annuities",
  surrenders: "Surrenders",
  expenses: "Expenses",
};

const outgoIn = (rows) => Object.entries(OUTGO).filter(([key]) => rows.some((row) => row[key]));
const net = (row) => Object.keys(OUTGO).reduce((left, key) => left - row[key], row.premiums);

export const flowColumns = (rows) => [
  { title: "In force", value: (row) => row.in_force, format: (value, scale) => fixed(value, scale < 100 ? 4 : 1) },
  { title: "Sum assured", value: (row) => row.sum_assured, format: money },
  ...[["premiums", "Premiums"], ...outgoIn(rows)].map(([key, title]) => ({
    title,
    value: (row) => row[key],
    format: money,
    total: true,
  })),
  { title: "Net inflow", value: net, format: money, total: true },
];

/** Money that comes in stands above the line, and money that goes out below it. */
export function flowChart(title, rows, along) {
  const x = rows.map((row) => row.period);
  const bars = (name, key, sign) => ({ name, type: "bar", x, y: rows.map((row) => sign * row[key]) });
  return chart(title, () =>
    moneyFigure("Expected", {
      traces: [
        bars("Premiums", "premiums", 1),
        ...outgoIn(rows).map(([key, name]) => bars(name, key, -1)),
        { name: "Net inflow", x, y: rows.map(net), line: { color: "#101828", width: 1.5 } },
      ],
      x: yearAxis(along, rows.length),
      layout: { barmode: "relative" },
      note: "Not discounted. Outgo stands below the line. A maturity on the day that a period ends counts in the next.",
    }),
  );
}
