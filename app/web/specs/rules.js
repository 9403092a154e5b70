// Cash values and reserve rules, and the second basis that a rule may have.

import { choice, decimal, money, numbers, rate } from "../form/fields.js";
import { exactly, group, list, merged, ofType, section, variant, withKey } from "../form/structures.js";
import { dependenceOr } from "./dependence.js";
import { improvementWith, mortality, mortalityWith } from "./mortality.js";
import { lapses } from "./own-assumptions.js";
import { expenses, interestOr } from "./valuation.js";

const own = exactly("The policy's", undefined);

/** Each field that is given replaces the policy's own. */
export const BASIS_FIELDS = {
  mortality: mortalityWith("Mortality", own, {
    name: "One for each life",
    fits: Array.isArray,
    spec: list("Life", mortality, { least: 1, most: 8, forEach: "lives" }),
  }),
  improvement: improvementWith(own, {
    name: "One for each life",
    fits: Array.isArray,
    spec: list("Life", improvementWith(), { least: 1, most: 8, forEach: "lives" }),
  }),
  mortality_factor: numbers("Mortality factor by year", "rate", { blank: "1" }),
  dependence: dependenceOr(own, {
    name: "Independent",
    spec: group({ family: choice("Copula", { independence: "None" }, { always: true }) }),
    fits: (given) => given.family === "independence",
  }),
  interest: interestOr(own),
  fractional_ages: choice(
    "Within a year of age",
    { udd: "Uniform deaths", constant_force: "Constant force" },
    { blank: "The policy's" },
  ),
};

export const lapsesAndExpenses = {
  lapses: lapses({ blank: "None" }),
  expenses: expenses({ per_claim: money("Per claim", { blank: "0" }) }),
};

const floor = choice("At least", { zero: "Zero", cash_value: "The cash value", none: "No floor" });
const basis = (more) => section("Its own basis", group({ ...BASIS_FIELDS, ...more }), { optional: true, minor: true });

const netRules = (more = {}) => [
  ofType("Net premium", "net", { ...more, assumptions: basis() }),
  ofType("Zillmer", "zillmer", {
    allowance: merged(
      variant("Allowance given as", [
        withKey("Per mille of the sum", { allowance_per_mille: decimal("Allowance per mille") }),
        withKey("Share of all bills", { allowance_share_of_premiums: rate("Allowance") }),
      ]),
    ),
    ...more,
    assumptions: basis(),
  }),
  ofType("Full preliminary term", "full_preliminary_term", { ...more, assumptions: basis() }),
];

export const RESERVE_RULES = [
  ...netRules({ floor }),
  ofType("Gross premium", "gross", { floor, assumptions: basis(lapsesAndExpenses) }),
  ofType("Given amounts", "amounts", { amounts: numbers("Reserves at times 0, 1, 2, …", "money"), floor }),
  ofType("No reserve", "none", { floor }),
];

export const reserveRule = variant("Rule", [exactly("Not shown", undefined), ...RESERVE_RULES]);

const shares = numbers("Shares by year", "rate");

export const cashValues = variant("A lapse is paid", [
  exactly("Nothing", undefined),
  ofType("A share of a reserve", "share_of_reserve", { shares, reserve: variant("Reserve", netRules()) }),
  ofType("Values per mille", "per_mille", { values: numbers("Per mille at each year's end", "decimal") }),
  ofType("A share of the bills", "share_of_premiums", { shares }),
]);
