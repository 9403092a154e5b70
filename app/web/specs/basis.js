// The basis that is expected to happen, in a profit test and in a valuation.

import { money } from "../form/fields.js";
import { folded } from "../form/folded.js";
import { followed } from "../form/followed.js";
import { group, merged, section } from "../form/structures.js";
import { lapses } from "./own-assumptions.js";
import { BASIS_FIELDS } from "./rules.js";
import { BY_YEAR, expenseFields } from "./valuation.js";

/** The service wants to be told that there are no expenses. The fold says so in a word. */
const expenses = () => {
  const fields = expenseFields({ per_claim: money("Per claim", { blank: "0" }) });
  const control = folded("Running expenses", fields, {
    empty: "None. Those that priced the policy are not used.",
    hint: BY_YEAR,
  })();
  return { ...control, read: (reading, pointer) => control.read(reading, pointer) ?? {} };
};

export const expectedBasis = followed(
  "Experience",
  { ...BASIS_FIELDS, lapses: lapses({ hint: "The last entry repeats. Give 0 for none." }), expenses },
  ({ interest, mortality_factor, lapses, expenses, ...rest }) => ({
    interest,
    mortality_factor,
    lapses,
    rest: merged(section("Another table or dependence", group(rest), { optional: true, minor: true })),
    expenses,
  }),
);
