// What the buyer pays and gets in each year, on the page and on paper.

import { button, fill, make } from "../dom.js";
import { describeProduct } from "../jobs/product.js";
import { chart, charts, moneyFigure, yearAxis } from "./chart.js";
import { money, plain } from "./format.js";
import { facts, table } from "./table.js";

const COLUMNS = {
  premium: "Paid in the year",
  premiums_paid: "Paid so far",
  death_benefit: "On death",
  survival_benefit: "On survival",
  cash_value: "Cash value",
  paid_up_sum_assured: "Paid-up sum",
  reserve: "Reserve",
};
const NOTE =
  "What is paid includes any loading for instalments, and is not rounded. " +
  "A death is in the year's last month, and values are at the year's end.";

/** Instalments may add up to more than the premium, and a buyer who sees both must be told why. */
export const firstYearsPremium = (frequency = 1) =>
  frequency > 1 ? "First year's premium, before any loading for instalments" : "First year's premium";

function yearsTable(rows, keys) {
  const columns = keys
    .filter((key) => rows.some((row) => row[key]))
    .map((key) => ({ title: COLUMNS[key], value: (row) => row[key], format: money }));
  return table("Year by year", [{ title: "Year", value: (row) => row.year, format: plain }, columns], rows, NOTE);
}

function buildUp(rows) {
  const traces = ["premiums_paid", "cash_value", "reserve"]
    .filter((key) => rows.some((row) => row[key]))
    .map((key) => ({
      name: COLUMNS[key],
      mode: "lines+markers",
      marker: { size: 5 },
      x: rows.map((row) => row.year),
      y: rows.map((row) => row[key]),
    }));
  const figure = { traces, x: yearAxis("End of policy year", rows.length), y: { rangemode: "tozero" } };
  return charts(chart("Premiums paid, cash values and reserves", () => moneyFigure("Amount", figure)));
}

/** While `#paper` holds something, it is all that is printed. */
function print(...content) {
  const paper = document.getElementById("paper");
  fill(paper, content);
  addEventListener("afterprint", () => fill(paper), { once: true });
  window.print();
}

/** `particulars` are `[name, text]`, and say whose illustration it is. The insurer's reserve is not printed. */
export function illustration(rows, { particulars, note }) {
  const forBuyer = Object.keys(COLUMNS).filter((key) => key !== "reserve");
  const sheet = (keys) => [facts("Illustration", particulars, note), rows?.length > 0 && yearsTable(rows, keys)];
  return [
    make(
      "div.block.buttons",
      button("Print the illustration", () => print(sheet(forBuyer))),
    ),
    sheet(Object.keys(COLUMNS)),
    rows?.length > 1 && buildUp(rows),
  ];
}

/** Of a policy that has no named product. */
export function policyIllustration(policy, { premium, illustration: rows }) {
  const particulars = [
    [firstYearsPremium(policy.premium?.frequency), money(premium.gross_annual)],
    ["First bill", money(premium.instalment)],
  ];
  return illustration(rows, { particulars, note: describeProduct(policy, ["expenses", "interest"]) });
}
