// What the results of a policy and of a multiple-decrement cover share.

import { chart, moneyFigure, yearAxis } from "./chart.js";
import { change, factor, inWords, money, plain } from "./format.js";
import { facts, table } from "./table.js";

const BILLING = { 1: "yearly", 2: "half-yearly", 4: "quarterly", 12: "monthly" };
const COMPARISONS = {
  independent: "With independent lives",
  unrated: "Without ratings",
  unimproved: "Without improvement",
  level: "With a level premium",
};

const hasExpenses = (answer) => Boolean(answer.present_values.expenses);

/** Whether one bill is all that is ever sent. `premium` is an answer's, and `terms` the request's. */
export const paidOnce = (premium, terms) =>
  (terms?.frequency ?? 1) === 1 && premium.by_year.length === 1 && Boolean(premium.total);

export function premiumFigures({ request, answer }) {
  const { premium, comparisons = {} } = answer;
  const once = paidOnce(premium, request.premium);
  const kind = once ? "single" : "annual";
  const compared = ([key, other]) => [
    COMPARISONS[key],
    money(other.net_annual),
    [
      `Net ${kind}`,
      hasExpenses(answer) && `gross ${money(other.gross_annual)}`,
      key !== "level" &&
        premium.net_annual > 0 &&
        `${change(other.net_annual / premium.net_annual - 1)} on this policy`,
    ]
      .filter(Boolean)
      .join("; "),
  ];
  const level = premium.level && { level: { net_annual: premium.level.net, gross_annual: premium.level.gross } };
  const required = premium.required_gross_annual;
  const loading = hasExpenses(answer) ? "With expenses" : "No expenses given";
  return [
    [`Net ${kind} premium`, money(premium.net_annual), premium.level && !once && "In the first year"],
    [
      `Gross ${kind} premium`,
      money(premium.gross_annual),
      required === undefined ? loading : `As charged. Equivalence asks for ${money(required)}`,
    ],
    once
      ? ["Bill", money(premium.instalment), "Billed once"]
      : ["First instalment", money(premium.instalment), `Billed ${BILLING[request.premium?.frequency ?? 1]}`],
    !once && ["Net single premium", money(premium.net_single)],
    ...Object.entries({ ...comparisons, ...level }).map(compared),
  ];
}

/** `benefits` is a list of `{name, value}`, and `terms` is the request's `premium`. */
export function valueTables(answer, benefits, terms) {
  const titles = paidOnce(answer.premium, terms)
    ? { net_annual: "Net single", gross_annual: "Gross single" }
    : { net_single: "Net single", net_annual: "Net annual", gross_annual: "Gross annual" };
  const { present_values: values, premium, comparisons = {} } = answer;
  const scale = values.premiums.gross;
  const expenses = Object.keys(values.expenses ?? {}).filter((kind) => kind === "total" || values.expenses[kind]);
  const cases = [
    ["As entered", premium],
    ...Object.entries(comparisons).map(([key, other]) => [COMPARISONS[key], other]),
  ];
  return [
    facts("Present values at issue", [
      ...benefits.map(({ name, value }) => [name, money(value, scale)]),
      ["All benefits", money(values.benefits_total, scale)],
      ["Premium annuity: 1 a year", factor(values.premium_annuity)],
      ["Net premiums", money(values.premiums.net, scale)],
      hasExpenses(answer) && ["Gross premiums", money(values.premiums.gross, scale)],
    ]),
    hasExpenses(answer) &&
      table(
        "Expenses",
        [
          { title: "Kind", value: inWords },
          { title: "Present value", value: (kind) => values.expenses[kind], format: money },
          premium.loadings && {
            title: "Loading in the first year",
            value: (kind) => premium.loadings[kind],
            format: money,
          },
        ],
        expenses,
      ),
    cases.length > 1 &&
      table(
        "Comparisons",
        [
          { title: "Policy", value: ([name]) => name },
          ...Object.entries(titles).map(([key, title]) => ({
            title,
            value: ([, other]) => other[key],
            format: money,
          })),
        ],
        cases,
      ),
    table(
      "Premiums by year",
      [
        { title: "Year", value: (row) => row.year, format: plain },
        { title: "Net", value: (row) => row.net, format: money, total: Boolean(premium.total) },
        hasExpenses(answer) && {
          title: "Gross",
          value: (row) => row.gross,
          format: money,
          total: Boolean(premium.total),
        },
      ],
      premium.by_year,
    ),
  ];
}

function termColumns(group, term) {
  const nothingDue = ({ amount, probability }) => amount === 0 && probability === 0;
  const shown = (key) => (row) => (nothingDue(term(row)) ? null : term(row)[key]);
  return [
    { group, title: "Amount", value: shown("amount"), format: money },
    { group, title: "Probability", value: shown("probability"), format: factor },
    { group, title: "Discount", value: shown("discount"), format: factor },
    { group, title: "Present value", value: shown("value"), format: money, total: true },
  ];
}

function flowColumns([first], benefits) {
  return [
    ...first.benefits.map((_, index) => termColumns(benefits[index].name, (row) => row.benefits[index])),
    {
      group: "1 a year",
      title: "Present value",
      value: (row) => row.premium_annuity.value,
      format: factor,
      total: true,
    },
    termColumns("Net premium", (row) => row.net_premium),
    first.gross_premium && termColumns("Gross premium", (row) => row.gross_premium),
    ...Object.keys(first.expenses ?? {}).map((kind) =>
      termColumns(`Expense: ${kind.replaceAll("_", " ")}`, (row) => row.expenses[kind]),
    ),
  ];
}

export function flowTables({ schedule, cash_flows: dated }, benefits) {
  const note = "Present value = amount × probability × discount. The totals are the present values at issue.";
  const year = { title: "Year", value: (row) => row.year, format: plain };
  const time = { title: "Time", value: (row) => row.time, format: plain };
  return [
    schedule?.length > 0 &&
      table("Cash flows by policy year", [year, ...flowColumns(schedule, benefits)], schedule, note),
    dated?.length > 0 && table("Cash flows by date", [time, ...flowColumns(dated, benefits)], dated),
  ];
}

export function reservesTable(answer, condition) {
  // A reserve is a difference, so it is shown to the digits of the figures that it comes from.
  const format = (value) => money(value, answer.present_values.premiums.gross);
  return table(
    "Reserves",
    [
      { title: "Time", value: (row) => row.time, format: plain },
      { title: "Benefits to come", value: (row) => row.benefits, format },
      { title: "Net premiums to come", value: (row) => row.premiums, format },
      { title: "Net reserve", value: (row) => row.net, format },
      hasExpenses(answer) && { title: "Gross reserve", value: (row) => row.gross, format },
      { title: "Probability of the condition", value: (row) => row.probability, format: factor },
    ],
    answer.reserves,
    `Prospective, before the premium then due, ${condition}.`,
  );
}

export function premiumAndReserveCharts(answer) {
  // A reserve of 0 is a difference of large figures, and a plot must not zoom in on its rounding.
  const noise = 1e-12 * answer.present_values.premiums.gross;
  const bases = hasExpenses(answer) ? ["net", "gross"] : ["net"];
  const plot = (title, rows, [key, along], up, look) =>
    chart(title, () =>
      moneyFigure(up, {
        traces: bases.map((basis) => ({
          name: inWords(basis),
          x: rows.map((row) => row[key]),
          y: rows.map((row) => (Math.abs(row[basis]) < noise ? 0 : row[basis])),
          ...look,
        })),
        x: yearAxis(along, rows.length),
        y: { rangemode: "tozero" },
      }),
    );
  return [
    plot("Premiums by year", answer.premium.by_year, ["year", "Policy year"], "Premium", { type: "bar" }),
    answer.reserves?.length > 0 &&
      plot("Reserves by year", answer.reserves, ["time", "Years from issue"], "Reserve", {
        mode: "lines+markers",
        marker: { size: 5 },
      }),
  ];
}
