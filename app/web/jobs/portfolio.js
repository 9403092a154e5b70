// The policy as a product, priced for each row of a file.

import { sentence } from "../dom.js";
import { choice, file } from "../form/fields.js";
import { group, section } from "../form/structures.js";
import { inWords, money, plain } from "../results/format.js";
import { table } from "../results/table.js";
import { FROM_FILE, PEOPLE_OPTIONS, readingOptions } from "../specs/files.js";
import { describeProduct } from "./product.js";

const COLUMNS =
  "CSV or xlsx, one row per policy, with English or Indonesian headings: " +
  "id, age, sex, date_of_birth, term, sum_assured and so on. For several lives, age_1, age_2, …";

const termUnit = choice("Terms are in", { years: "Years", months: "Months" }, FROM_FILE);

const spec = section(
  "Policies",
  group({
    file: file("File of policies", { hint: COLUMNS }),
    options: readingOptions({ term_unit: termUnit, ...PEOPLE_OPTIONS }),
  }),
);

function present({ request, answer: { totals, rows, file: report } }) {
  const id = { title: "Id", value: (row) => row.id };
  const figure = (key) => ({ title: inWords(key), value: (row) => row[key] ?? "No price", format: money });
  const faults = [
    { title: "Field", value: (row) => row.error.field },
    { title: "Why", value: (row) => sentence(row.error.detail) },
  ];
  const source = `From the file: ${Object.keys(report.columns).join(", ")}. All else is as on the Policy tab.`;
  return {
    subject: describeProduct(request.product),
    figures: [
      [
        "Policies priced",
        `${plain(totals.priced)} of ${plain(totals.rows)}`,
        totals.failed > 0 && "The others are in no total",
      ],
      ["Net annual premiums", money(totals.net_annual)],
      ["Gross annual premiums", money(totals.gross_annual)],
      ["Net single premiums", money(totals.net_single)],
    ],
    views: {
      Policies: () =>
        table("Policies", [id, ["net_single", "net_annual", "gross_annual", "instalment"].map(figure)], rows, source),
      Errors:
        totals.failed > 0 &&
        (() =>
          table(
            "Policies without a price",
            [id, faults],
            rows.filter((row) => row.error),
          )),
    },
  };
}

export const portfolioJob = {
  id: "portfolio",
  title: "Portfolio",
  introduction:
    "The policy on the Policy tab is the product. Each row of the file replaces some of its fields. Nothing is stored.",
  action: "Price the file",
  spec,
  policyAt: "/product",
  compose: (entered, product) => ({ product: { ...product, deaths: undefined }, ...entered }),
  route: () => "/v1/portfolios/price",
  present,
};
