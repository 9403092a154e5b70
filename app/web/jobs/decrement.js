// A multiple-decrement table, and the price of a benefit for each cause.

import { chart, charts, yearAxis } from "../results/chart.js";
import { factor, fixed, plain } from "../results/format.js";
import { table } from "../results/table.js";
import {
  flowTables,
  premiumAndReserveCharts,
  premiumFigures,
  reservesTable,
  valueTables,
} from "../results/valuation.js";
import { decrementSpec } from "../specs/decrement.js";

const PRICE = "/v1/multiple-decrement/price";
const TABLE = "/v1/multiple-decrement/table";

function exitCharts({ causes, table: rows }) {
  const plot = (title, key, y, look) =>
    chart(title, () => ({
      traces: causes.map((name, index) => ({
        name,
        x: rows.map((row) => row.year),
        y: rows.map((row) => row[key][index]),
        ...look,
      })),
      x: yearAxis("Policy year", rows.length),
      y: { rangemode: "tozero", ...y },
      layout: { barmode: "stack" },
    }));
  return [
    plot(
      "Exits by cause",
      "exits",
      { title: `Exits from ${plain(rows[0].survivors)} lives`, tickformat: ",~r", hoverformat: ",.2f" },
      { type: "bar" },
    ),
    plot(
      "Cumulative exits by cause",
      "cumulative",
      { title: "Probability by the year's end", hoverformat: ".6f" },
      { mode: "lines+markers", marker: { size: 5 } },
    ),
  ];
}

function decrementTables({ causes, table: rows }) {
  const lives = (value) => fixed(value, 2);
  const byCause = (group, key, format, total) =>
    causes.map((title, index) => ({ group, title, value: (row) => row[key][index], format, total }));
  const when = [
    { title: "Year", value: (row) => row.year, format: plain },
    { title: "Age", value: (row) => row.age, format: plain },
  ];
  return [
    table(
      "Rates",
      [
        when,
        byCause("Single: each cause alone, q′", "single", factor),
        byCause("Multiple: with the others, q", "multiple", factor),
        { title: "All causes", value: (row) => row.total, format: factor },
        { title: "In force at start", value: (row) => row.survival, format: factor },
      ],
      rows,
    ),
    table(
      "Service table",
      [
        when,
        { title: "Lives at start", value: (row) => row.survivors, format: lives },
        byCause("Exits", "exits", lives, true),
        byCause("Cumulative probability", "cumulative", factor),
      ],
      rows,
    ),
  ];
}

function present(call) {
  const { answer } = call;
  const { premium, present_values: values } = answer;
  const last = answer.table.at(-1);
  const exits = () =>
    answer.causes.map((name, index) => [
      `Exit by ${name}`,
      factor(last.cumulative[index]),
      `Probability, by the end of year ${last.year}`,
    ]);
  const benefits = premium && [
    ...values.causes,
    ...(values.survival_benefit || call.request.survival_benefit
      ? [{ name: "Survival benefit", value: values.survival_benefit }]
      : []),
  ];
  return {
    figures: premium ? premiumFigures(call) : exits(),
    views: {
      Plots: () => charts(exitCharts(answer), premium && premiumAndReserveCharts(answer)),
      Table: () => decrementTables(answer),
      Values: premium && (() => valueTables(answer, benefits, call.request.premium)),
      Schedule: answer.schedule && (() => flowTables(answer, benefits)),
      Reserves: answer.reserves && (() => reservesTable(answer, "for one who is still in force")),
    },
  };
}

export const decrementJob = {
  id: "decrement",
  title: "Multiple decrement",
  introduction: "Causes of exit that compete for one life, with a benefit for each.",
  action: "Calculate",
  spec: decrementSpec,
  examples: [PRICE, TABLE],
  route: (request) => ("interest" in request ? PRICE : TABLE),
  present,
};
