// Prices one policy.

import { factor, plain } from "../results/format.js";
import { policyIllustration } from "../results/illustration.js";
import { table } from "../results/table.js";
import { flowTables, premiumFigures, reservesTable, valueTables } from "../results/valuation.js";
import { policySpec } from "../specs/policy.js";
import { lossView } from "./policy-loss.js";
import { policyPlots } from "./policy-plots.js";

const ROUTE = "/v1/policies/price";

function factorsTable({ schedule }) {
  const lifeColumns = (_, index) =>
    [
      ["Age", "age", plain],
      ["Death rate", "rate", factor],
      ["Survival", "survival", factor],
    ].map(([title, key, format]) => ({ group: `Life ${index}`, title, value: (row) => row.lives[index][key], format }));
  return table(
    "Factors by policy year",
    [
      { title: "Year", value: (row) => row.year, format: plain },
      ...schedule[0].lives.map(lifeColumns),
      schedule[0].lives.length > 1 && { title: "Copula", value: (row) => row.copula, format: factor },
      { group: "In force", title: "At start", value: (row) => row.in_force_start, format: factor },
      { group: "In force", title: "At end", value: (row) => row.in_force_end, format: factor },
      { title: "Discount at end", value: (row) => row.discount_end, format: factor },
    ],
    schedule,
  );
}

function present(call) {
  const { request, answer } = call;
  const benefits = answer.present_values.benefits.map(({ type, value }, index) => ({
    name: `Benefit ${index}: ${type.replaceAll("_", " ")}`,
    value,
  }));
  const condition = request.deaths
    ? "given the deaths so far and that the others are alive"
    : "given that all are alive";
  return {
    figures: premiumFigures(call),
    views: {
      Plots: () => policyPlots(call),
      Values: () => valueTables(answer, benefits, request.premium),
      Schedule: () => [factorsTable(answer), flowTables(answer, benefits)],
      Reserves: () => reservesTable(answer, condition),
      Illustration: answer.illustration && (() => policyIllustration(request, answer)),
      Loss: answer.loss && (() => lossView(call)),
    },
  };
}

export const policyJob = {
  id: "policy",
  title: "Policy",
  introduction: "One policy on one to eight lives: its premiums, reserves and workings.",
  action: "Calculate",
  spec: policySpec,
  examples: [ROUTE],
  route: () => ROUTE,
  present,
};
