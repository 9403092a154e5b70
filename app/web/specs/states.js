// The form of a cover on several states. A product's rider is such a cover without its life, term and sum.

import { lines, money, numbers, rate, whole } from "../form/fields.js";
import { folded } from "../form/folded.js";
import { followed, followedType } from "../form/followed.js";
import { asList, group, list, merged, section, variant, withKey } from "../form/structures.js";
import { DEFAULT_TABLE, mortality, rating, sex } from "./mortality.js";
import { size } from "./policy.js";
import { claimTiming, expenses, interest, premium, schedule } from "./valuation.js";

const tucked = (title, fields) => merged(section(title, group(fields), { optional: true, minor: true }));

const fromTable = {
  name: "A table or law",
  spec: followed(
    "TransitionMortality",
    { mortality, age: { label: "Its own age", blank: "The cover's" }, sex, rating },
    ({ mortality, rating, ...rest }) => ({ mortality, rating, rest: tucked("Another life", rest) }),
  ),
  fits: (given) => given.mortality !== undefined,
  start: { mortality: DEFAULT_TABLE },
};

const transition = followed(
  "Transition",
  {
    from: "From",
    to: "To",
    rates: variant("Rates from", [
      withKey("A constant force", { force: rate("Force") }),
      withKey("Forces by year", { forces: numbers("Forces by policy year", "rate") }),
      asList("Rates by year", numbers("Rates by policy year", "rate")),
      fromTable,
    ]),
    part_of: { label: "Included in the move to", blank: "None" },
  },
  ({ from, to, rates, ...rest }) => ({ from, to, rates, rest: tucked("Part of another move", rest) }),
);

const period = { start: "From time", end: { label: "To time", blank: "The term's end" } };
const inStates = { label: "While in", hint: "One state to a line." };
const sized = (key, ...forms) => ({ size: size(key, ...forms), [key]: null, share: null });

/** `frequencyBlank` names what an annuity's frequency is when it is not given, where that is not simply yearly. */
const benefit = (frequencyBlank) =>
  variant("Pays", [
    followedType(
      "On a move",
      "transition",
      "TransitionBenefit",
      {
        to: { label: "Into", hint: "One state to a line." },
        from: { label: "Out of", blank: "Any state" },
        ...sized(
          "amount",
          schedule("Amount", "money", { loans: true }),
          schedule("Share", "rate", { loans: true, blank: "1" }),
        ),
        timing: claimTiming,
        ...period,
      },
      ({ type, to, from, size, ...rest }) => ({ type, to, from, size, rest: tucked("Timing", rest) }),
    ),
    followedType(
      "An annuity",
      "annuity",
      "StateAnnuity",
      {
        in: inStates,
        ...sized("annual_amount", schedule("Yearly amount", "money"), schedule("Share", "rate", { blank: "1" })),
        frequency: { label: "Payments", names: FREQUENCIES, blank: frequencyBlank },
        timing: "Paid in",
        waiting_months: "Months of waiting",
        ...period,
      },
      ({ start, end, ...rest }) => ({ ...rest, period: tucked("Timing", { start, end }) }),
    ),
    followedType("At the term's end", "survival", "StateSurvival", {
      in: inStates,
      ...sized("amount", money("Amount"), rate("Share", { blank: "1" })),
    }),
  ]);

export const FREQUENCIES = { 1: "Yearly", 2: "Half-yearly", 4: "Quarterly", 12: "Monthly" };

export const coverFields = (frequencyBlank) => ({
  interest,
  states: { label: "States", hint: "One to a line. The life starts in the first." },
  transitions: folded("Moves", list("Move", transition, { least: 1, most: 200 })),
  benefits: folded("Benefits", list("Benefit", benefit(frequencyBlank), { least: 1, most: 50 })),
  premium: premium({ in: lines("Paid while in", { blank: "The first state" }) }),
  expenses: expenses({ per_claim: money("Per claim", { blank: "0" }) }),
});

const length = merged(
  variant("Term given in", [
    withKey("Years", { term: whole("Term in years") }),
    withKey("Months", { term_months: whole("Term in months") }),
  ]),
);

export const statesSpec = followed(
  "MultiState",
  { age: "Age", sex, length, term: null, term_months: null, interest, sum_assured: "Sum assured", ...coverFields() },
  ({ transitions, benefits, premium, expenses, ...rest }) => ({
    cover: merged(section("Life, term and states", group(rest))),
    transitions,
    benefits,
    premium,
    expenses,
  }),
);
