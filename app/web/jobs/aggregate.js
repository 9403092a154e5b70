// The distribution of a portfolio's total claims in one year.

import { factor, fixed, general, inWords, money, percent, plain } from "../results/format.js";
import { facts, table } from "../results/table.js";
import { aggregateSpec } from "../specs/aggregate.js";
import { aggregatePlots } from "./aggregate-plots.js";
import { isScheme, schemeFigures, schemeTables } from "./aggregate-scheme.js";
import { servingList } from "./both-sexes.js";

const ROUTE = "/v1/aggregate-claims/distribution";
const COMPARISONS = { independent: "If independent", without_shocks: "Without shocks" };

const share = (value) => `${fixed(100 * value, 1)}%`;

function figureTables(answer) {
  const others = Object.entries(answer.comparisons ?? {});
  const compared = (group, pick) =>
    others.map(([key, figures]) => ({
      group,
      title: COMPARISONS[key],
      value: (_, index) => pick(figures, index),
      format: money,
    }));
  const measure = (group, key) => [
    { group, title: "As entered", value: (row) => row[key], format: money },
    ...compared(group, (figures, index) => figures.risk_measures[index][key]),
  ];
  return [
    answer.stop_loss.length > 0 &&
      table(
        "Stop-loss covers",
        [
          { title: "Retention", value: (row) => row.retention, format: money },
          answer.mean > 0 && {
            title: "Of the mean",
            value: (row) => row.retention / answer.mean,
            format: share,
          },
          { title: "Limit", value: (row) => row.limit ?? "None", format: money },
          { title: "Chance of a claim", value: (row) => row.exceedance, format: factor },
          { group: "Net premium", title: "As entered", value: (row) => row.premium, format: money },
          compared("Net premium", (figures, index) => figures.stop_loss[index].premium),
        ],
        answer.stop_loss,
        "The premiums have no loading and no discounting.",
      ),
    answer.risk_measures.length > 0 &&
      table(
        "Risk measures",
        [
          { title: "Level", value: (row) => row.level, format: percent },
          measure("Value at risk", "var"),
          measure("Tail value at risk", "tvar"),
        ],
        answer.risk_measures,
      ),
    table(
      "Kinds of year",
      [
        { title: "Year", value: (row) => inWords(row.name) },
        { title: "Probability", value: (row) => row.probability, format: factor },
        { title: "Mean claims", value: (row) => row.mean, format: money },
        { title: "Variance", value: (row) => row.variance, format: general },
      ],
      answer.parts,
    ),
    table(
      "Classes",
      [
        { title: "Class", value: (row) => row.name ?? "No class" },
        { title: "Members", value: (row) => row.members, format: plain, total: true },
        { title: "Mean claims", value: (row) => row.mean, format: money, total: true },
        { title: "Share of the mean", value: (row) => row.share_of_mean, format: share },
        { title: "Share of the variance", value: (row) => row.share_of_variance, format: share },
      ],
      answer.classes,
    ),
  ];
}

function distributionTables({ distribution, accuracy }) {
  const column = (title, key, format) => ({ title, value: (_, index) => distribution[key][index], format });
  return [
    table(
      "Distribution of total claims S",
      [
        column("Amount s", "amount", plain),
        column(distribution.thinned ? "P(row above < S ≤ s)" : "P(S = s)", "probability", factor),
        column("P(S ≤ s)", "cumulative", factor),
        column("P(S > s)", "exceedance", factor),
        column("Stop-loss premium", "stop_loss", money),
      ],
      distribution.amount,
      distribution.thinned && "Rows were merged to keep the table short, and are not evenly spaced.",
    ),
    facts("Accuracy", [
      ["Method", accuracy.method],
      ["Lattice step", plain(accuracy.unit)],
      ["Lattice points", plain(accuracy.points)],
      ["Every benefit lies on the lattice", accuracy.exact_lattice ? "Yes" : "No"],
      ["Probability left out, at most", factor(accuracy.mass_left_out)],
      ["Relative error of a probability, at most", factor(accuracy.error_bound)],
      !accuracy.exact_lattice && ["Error of a stop-loss premium, at most", money(accuracy.stop_loss_error_bound)],
    ]),
  ];
}

function present(call) {
  const { answer } = call;
  const highest = answer.risk_measures.toSorted((first, second) => first.level - second.level).at(-1);
  return {
    warnings: servingList(call.request, "member", call),
    withoutFormat: !answer.premium && "xlsx",
    figures: [
      ...schemeFigures(answer),
      ["Expected claims", money(answer.mean)],
      ["Standard deviation", money(answer.standard_deviation)],
      ["Probability of no claim", factor(answer.probability_of_no_claim)],
      highest && [`Value at risk, ${percent(highest.level)}`, money(highest.var), `Tail value ${money(highest.tvar)}`],
    ],
    views: {
      Scheme: isScheme(answer) && (() => schemeTables(call)),
      Plots: () => aggregatePlots(call),
      Figures: () => figureTables(answer),
      Distribution: () => distributionTables(answer),
    },
  };
}

export const aggregateJob = {
  id: "aggregate",
  title: "Aggregate claims",
  introduction: "A group's total claims in one year, under shocks that strike many members together, and its premium.",
  action: "Calculate",
  spec: aggregateSpec,
  examples: [ROUTE],
  route: () => ROUTE,
  present,
};
