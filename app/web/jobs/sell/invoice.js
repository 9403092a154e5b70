// A bank's file of applications under a named product, and the invoice that it comes to.

import { group, merged, section } from "../../form/structures.js";
import { failedRows } from "../../results/failed-rows.js";
import { inWords, money, plain } from "../../results/format.js";
import { facts, table } from "../../results/table.js";
import { productChoice } from "../../specs/products/choice.js";
import { policies } from "../../specs/products/policies.js";
import { portfolioJob } from "../portfolio.js";
import { describeVersions } from "../product.js";
import { firstInstalled } from "./quote.js";

const ROUTE = "/v1/portfolios/price";

const COLUMNS =
  "CSV or xlsx, one row per application, with English or Indonesian headings. " +
  "A row with a date of cancellation gives its refund.";

const spec = group({
  product: merged(section("Product", merged(productChoice()))),
  list: merged(section("Applications", merged(policies(COLUMNS)))),
});

const partsOf = (totals) => Object.keys(totals).flatMap((key) => /^split_(.*)$/s.exec(key)?.[1] ?? []);

function invoice({ totals }) {
  const lines = [
    ...partsOf(totals).map((name) => [name, `split_${name}`, `refund_${name}`, `due_${name}`]),
    ["Total", "instalment", "refund", "due"],
  ];
  const column = (title, position) => ({ title, value: (line) => totals[line[position]] ?? 0, format: money });
  return [
    table(
      "Invoice",
      [{ title: "Part", value: ([name]) => name }, column("Billed", 1), column("Refunded", 2), column("Due", 3)],
      lines,
      "The first bills, each rounded as the product says.",
    ),
    facts("The first year's premiums, before rounding", [
      ["Standard", money(totals.standard)],
      ["Extra for ratings", money(totals.extra)],
      ["Riders", money(totals.riders)],
      ["All", money(totals.gross_annual)],
    ]),
  ];
}

function applicationsTable({ totals, rows, products }) {
  const amount = (key, title = inWords(key)) => ({ title, value: (row) => row[key], format: money });
  return table(
    "Applications",
    [
      { title: "Id", value: (row) => row.id },
      products.length > 1 && { title: "Version", value: (row) => row.product_version },
      { title: "Bill", value: (row) => row.instalment ?? "No bill", format: money },
      partsOf(totals).map((name) => amount(`split_${name}`, name)),
      ["refund", "standard", "extra", "riders"].filter((key) => totals[key]).map((key) => amount(key)),
    ],
    rows,
  );
}

function present(call) {
  const { answer } = call;
  const { totals, products } = answer;
  return {
    subject: describeVersions(products),
    figures: [
      ["Due", money(totals.due), "The bills less the refunds"],
      ["Billed", money(totals.instalment), `Policies: ${plain(totals.policies)}`],
      totals.cancelled > 0 && ["Refunded", money(totals.refund), `Cancelled: ${plain(totals.cancelled)}`],
      [
        "Rows priced",
        `${plain(totals.priced)} of ${plain(totals.rows)}`,
        totals.failed > 0 && "The others are in no total",
      ],
    ],
    views: {
      Totals: () => invoice(answer),
      Applications: () => applicationsTable(answer),
      Errors: failedRows("Applications without a bill", call),
    },
  };
}

export const invoiceJob = {
  id: "invoice",
  title: "Invoice",
  introduction: "A bank's or an agent's file of applications, billed under one product. Nothing is stored.",
  action: "Make the invoice",
  spec,
  examples: [ROUTE],
  takes: (request) => !request.product,
  opening: firstInstalled,
  route: () => ROUTE,
  forFile: portfolioJob.forFile,
  present,
};
