// The reserves and cash flows of a book in force.

import { Refusal } from "../../api.js";
import { fill, make } from "../../dom.js";
import { labelled, text } from "../../form/fields.js";
import { group } from "../../form/structures.js";
import { said } from "../../form/wording.js";
import { charts } from "../../results/chart.js";
import { failedRows } from "../../results/failed-rows.js";
import { inWords, money, plain } from "../../results/format.js";
import { steered } from "../../results/parts.js";
import { table } from "../../results/table.js";
import { bookSpec } from "../../specs/book.js";
import { servingList } from "../both-sexes.js";
import { portfolioJob } from "../portfolio.js";
import { describeProduct, describeVersions } from "../product.js";
import { flowChart, flowColumns } from "./cash-flows.js";

const ROUTE = "/v1/portfolios/value";

const VALUES = {
  held: "Held",
  reserve: "Reserve",
  cash_value: "Cash value",
};
const PRESENT_VALUES = {
  pv_premiums: "Premiums",
  pv_benefits: "Benefits",
  pv_surrenders: "Surrenders",
  pv_expenses: "Expenses",
};
const WHOLE = "Whole\u00a0book";
const FLOORS = { zero: "Each policy at least 0", cash_value: "Each at least its cash value", none: "With no floor" };

const amounts = (titles, valuesOf, more) =>
  Object.entries(titles).map(([key, title]) => ({ title, value: (row) => valuesOf(row)[key], format: money, ...more }));
const valueColumns = (valuesOf) => [
  ...amounts(VALUES, valuesOf),
  ...amounts(PRESENT_VALUES, valuesOf, { group: "Present value of" }),
];
const nameOf = ({ group }) => group || "No group";
const id = { title: "Id", value: (row) => row.id };

function totalsTables({ totals, groups }) {
  const count = (key, title) => ({ title, value: (row) => row.totals[key], format: plain });
  const name = { title: "Group", value: nameOf };
  const rows = [...groups, { group: WHOLE, totals }];
  return [
    table(
      "Totals",
      [
        name,
        amounts(VALUES, (row) => row.totals),
        count("policies", "Policies"),
        totals.failed > 0 && count("failed", "Rows that failed"),
      ],
      rows,
      "What is held is each policy's reserve, raised to the floor.",
    ),
    table(
      "Present values",
      [name, amounts(PRESENT_VALUES, (row) => row.totals)],
      rows,
      "Reserve = benefits + surrenders + expenses − premiums.",
    ),
  ];
}

function cashFlows({ request, answer }) {
  const period = inWords(request.period ?? "year");
  const books = [{ group: WHOLE, cash_flows: answer.cash_flows }, ...answer.groups];
  const below = make("div");
  const select = make(
    "select",
    { onchange: show },
    books.map((book) => make("option", nameOf(book))),
  );

  function show() {
    const rows = books[select.selectedIndex].cash_flows;
    const columns = [{ title: period, value: (row) => row.period, format: plain }, flowColumns(rows)];
    fill(
      below,
      charts(flowChart("Cash flows", rows, `${period} from the valuation`)),
      table("Cash flows by period", columns, rows, "Expected, and not discounted. What is in force is at each start."),
    );
  }

  show();
  return [books.length > 1 && make("div.steering", labelled("Group", select).node), below];
}

function projection({ request, answer, askMore }) {
  async function months(wanted) {
    if (wanted === request.projection_of) return answer.projection;
    return (await askMore(ROUTE, { ...request, projection_of: wanted })).projection;
  }

  function draw({ wanted }) {
    const node = make("div", { "aria-busy": "true" });
    const discounted = { ...PRESENT_VALUES, pv_net: "Reserve" };
    const show = (rows = []) =>
      rows.length === 0
        ? make("p.notice.block", "This policy has no cash flows to come, or was not valued.")
        : [
            charts(flowChart(`Cash flows of ${wanted}`, rows, "Month from the valuation")),
            table(
              "Month by month",
              [
                { title: "Policy month", value: (row) => row.policy_month, format: plain },
                flowColumns(rows),
                amounts(discounted, (row) => row, { group: "Present value of", total: true }),
              ],
              rows,
              "The last column adds up to the policy's reserve.",
            ),
          ];
    months(wanted)
      .then((rows) => fill(node, show(rows)))
      .catch((error) => {
        if (error instanceof Refusal) fill(node, make("p.notice.block", said(error.message)));
        else if (error.name !== "AbortError") throw error;
      })
      .finally(() => node.removeAttribute("aria-busy"));
    return node;
  }

  const first = request.projection_of ?? answer.rows.find((row) => "reserve" in row).id;
  return steered(group({ wanted: text("Policy id") }), { wanted: first }, draw);
}

function policiesTable({ rows, groups }) {
  const [held, ...others] = valueColumns((row) => row);
  return table(
    "Policies",
    [
      id,
      groups.length > 0 && { title: "Group", value: (row) => row.group },
      { title: "Months in force", value: (row) => row.duration_months, format: plain },
      { ...held, value: (row) => row.held ?? (row.cancelled ? "Cancelled" : "Not valued") },
      others,
    ],
    rows,
  );
}

function productOf({ request, answer }) {
  if (!request.product) return describeVersions(answer.products);
  const columns = answer.file ? Object.keys(answer.file.columns) : request.policies.flatMap(Object.keys);
  return describeProduct(request.product, [...new Set(columns), "ages", "interest", "expenses"]);
}

function present(call) {
  const { request, answer } = call;
  const { totals } = answer;
  const left = [
    totals.failed > 0 && `${plain(totals.failed)} failed, and in no total`,
    totals.cancelled > 0 && `${plain(totals.cancelled)} cancelled`,
  ];
  return {
    warnings: servingList([request.product, request.assumptions], "policy", call),
    subject: [request.valuation_date && `Valued at the end of ${request.valuation_date}`, productOf(call)]
      .filter(Boolean)
      .join(" · "),
    figures: [
      ["Reserve held", money(totals.held), FLOORS[request.floor]],
      ["Gross premium reserve", money(totals.reserve), "Before the floor"],
      ["Cash values", money(totals.cash_value)],
      ["Rows valued", `${plain(totals.valued)} of ${plain(totals.rows)}`, left.filter(Boolean).join("; ")],
    ],
    views: {
      Totals: () => [
        totalsTables(answer),
        totals.valued > 0 &&
          charts(
            flowChart(
              "The book's cash flows",
              answer.cash_flows,
              `${inWords(request.period ?? "year")} from the valuation`,
            ),
          ),
      ],
      "Cash flows": totals.valued > 0 && (() => cashFlows(call)),
      Policies: () => policiesTable(answer),
      Errors: failedRows("Policies without a value", call),
      "One policy": totals.valued > 0 && (() => projection(call)),
    },
  };
}

export const valuationJob = {
  id: "valuation",
  title: "Valuation",
  introduction: "The reserves and cash flows of the policies in force, on today's assumptions. Nothing is stored.",
  action: "Value the book",
  spec: bookSpec,
  examples: [ROUTE],
  route: () => ROUTE,
  forFile: portfolioJob.forFile,
  present,
};
