// The profit test along two axes: a rate card in which every cell earns the target.

import { Refusal } from "../../api.js";
import { make } from "../../dom.js";
import { choice } from "../../form/fields.js";
import { folded } from "../../form/folded.js";
import { followed } from "../../form/followed.js";
import { group, merged } from "../../form/structures.js";
import { said } from "../../form/wording.js";
import { fixed, inWords, money, plain } from "../../results/format.js";
import { table } from "../../results/table.js";
import { servingBoth } from "../both-sexes.js";
import { describeProduct } from "../product.js";
import { AXIS_NAMES, axisField, cornerOf, heading, rateCardJob } from "../rate-card.js";
import { asRate, targetOf } from "./profit-test.js";

const WITHIN = "/policy";
export const SEX_AXIS = "/lives/0/sex";

const sexes = choice("Rates for", { own: "The policy's own sex", both: "Men and women" }, { wide: true });

const spec = followed(
  "ProfitGrid",
  {
    profit_test: null,
    axes: null,
    rate_decimals: { label: "Decimals of a rate", blank: "Not rounded" },
    rate_rounding: { label: "Rounding", names: { half_up: "Nearest" } },
  },
  (rest) => ({ card: merged(rateCardJob.spec), sexes, rest: merged(folded("Rounding", group(rest))) }),
);

/** Why a card cannot have rates for both sexes, if it cannot. */
export function whyOneSex({ lives }) {
  if (lives.length > 1) return "The policy has several lives. Choose the policy's own sex.";
  return (
    lives[0].mortality.type && "The policy's mortality is the same for both. Solve a card for each sex's own table."
  );
}

function compose({ axes: entered, sexes, ...options }, test) {
  const { policy, axes } = rateCardJob.compose({ axes: entered }, test.policy);
  if (sexes && whyOneSex(policy)) throw Refusal.at("/sexes", whyOneSex(policy));
  if (sexes) axes.push({ path: SEX_AXIS, values: ["male", "female"] });
  return {
    profit_test: { ...test, policy, sensitivities: undefined },
    axes: axes.map(({ path, values }) => ({ path: WITHIN + path, values })),
    ...options,
  };
}

/** The axes, with their paths from the policy. */
export const axesOf = ({ axes }) => axes.map(({ path, values }) => ({ path: path.slice(WITHIN.length), values }));

/** A table whose cells are the darker, the larger they are. Each has its figure too. */
function heatMap({ request, answer: { rows } }, title, figure, format, note) {
  const [down, across, bySex] = axesOf(request);
  const layers = bySex?.values ?? [undefined];
  const figures = rows.map((row) => (row.errors ? "No rate" : figure(row)));
  const known = figures.filter((value) => typeof value === "number");
  const [low, high] = [Math.min, Math.max].map((extreme) => known.reduce((a, b) => extreme(a, b), known[0]));

  function shaded(value, scale) {
    const node = make("span.heat", format(value, scale));
    node.style.setProperty("--heat", high - low > 1e-6 * Math.abs(high) ? (value - low) / (high - low) : 0);
    return node;
  }

  const columns = layers.flatMap((sex, layer) =>
    across.values.map((value, column) => ({
      group: [sex && inWords(sex), AXIS_NAMES[across.path]].filter(Boolean).join(" · "),
      title: heading(across.path, value),
      value: (_, row) => figures[(row * across.values.length + column) * layers.length + layer],
      format: shaded,
    })),
  );
  const first = { title: cornerOf(down, across), value: (value) => heading(down.path, value) };
  return table(title, [first, columns], down.values, note);
}

function faultsTable(call, failed) {
  const columns = axesOf(call.request).map(({ path }, index) => ({
    title: AXIS_NAMES[path] ?? "Sex",
    value: (row) => (path === SEX_AXIS ? row.values[index] : heading(path, row.values[index])),
  }));
  const why = { title: "Why", value: (row) => said(row.errors.map(call.reword).join(" ")) };
  return table("Cells without a rate", [columns, why], failed);
}

function present(call) {
  const { request, answer } = call;
  const { policy, solve } = request.profit_test;
  const failed = answer.rows.filter((row) => row.errors);
  const rates = answer.rows.map((row) => row.rate).filter((rate) => rate !== undefined);
  const asCardRate = (value) => fixed(value, request.rate_decimals ?? 4);
  const map =
    (...how) =>
    () =>
      heatMap(call, ...how);
  const varied = axesOf(request).map(({ path }) => (path === SEX_AXIS ? "sex" : axisField(path)));
  const unrounded = "At the premium before its rate is rounded.";
  const scaling = "Money expenses do not scale, so a rate earns the target only at the sum for which it was solved.";
  return {
    warnings: varied.includes("sex") ? servingBoth(request.profit_test, "both halves of the card") : [],
    subject: describeProduct(policy, [...varied, "expenses"]),
    withoutFormat: request.axes.length > 2 && "xlsx", // a sheet has two axes
    figures: [
      [
        solve ? "Cells solved" : "Cells tested",
        `${plain(answer.rows.length - failed.length)} of ${plain(answer.rows.length)}`,
        solve ? `Each for ${targetOf(solve)}` : "The profit test has no target, so none is solved",
      ],
      rates.length > 0 && ["Lowest rate", asCardRate(rates.reduce((a, b) => Math.min(a, b))), "Per mille"],
      rates.length > 0 && ["Highest rate", asCardRate(rates.reduce((a, b) => Math.max(a, b))), "Per mille"],
    ],
    views: {
      Rates: rates.length > 0 && map("First year's premium per mille", (row) => row.rate, asCardRate, scaling),
      Premiums: map("First year's premium", (row) => row.premium.gross_annual, money, unrounded),
      NPV: map("NPV", (row) => row.measures.npv, money, unrounded),
      Margin: map("Margin", (row) => row.measures.margin, asRate, unrounded),
      IRR: map("IRR", (row) => row.measures.irr, asRate, unrounded),
      Errors: failed.length > 0 && (() => faultsTable(call, failed)),
    },
  };
}

export const solvedCardJob = {
  id: "solved-card",
  title: "Solved card",
  introduction: "The profit test, with its product and its target, solved for each cell of a rate card.",
  action: "Solve the card",
  spec,
  start: {
    axes: [
      { field: "age", from: 25, to: 55, step: 1 },
      { field: "term", from: 10, to: 20, step: 5 },
    ],
    sexes: "both",
    rate_decimals: 2,
    rate_rounding: "up",
  },
  opensCalculated: true,
  restsOn: "profit-test",
  policyAt: "/profit_test",
  compose,
  route: () => "/v1/profit-tests/grid",
  present,
};
