// Where a life's death rates come from, and how they are rated.

import { called, choice, decimal, numberRows, numbers, rate, text, whole } from "../form/fields.js";
import { Reading } from "../form/form.js";
import { tell } from "../form/news.js";
import { exactly, group, merged, ofType, section, variant, withKey } from "../form/structures.js";
import { service } from "../service.js";
import { ownTable } from "./own-table.js";

export const DEFAULT_TABLE = "tmi-2019";

/** It tells the fields beside it of a change, so that an uploaded table can turn to the other column. */
export const sex = called("Sex", () => {
  const control = choice("Sex", { male: "Male", female: "Female" }, { blank: "Not given" })();
  control.node.addEventListener("input", () => {
    const among = control.node.closest(".fields");
    tell(among, { sex: control.read(new Reading(), ""), among });
  });
  return control;
});

export const ageBasis = choice(
  "Age basis",
  { last_birthday: "Last birthday", nearest_birthday: "Nearest birthday", next_birthday: "Next birthday" },
  { blank: "Not given" },
);

const parameters = (letters, formula) =>
  Object.fromEntries(
    [...letters].map((letter, index) => [letter, decimal(letter, { hint: index ? undefined : formula })]),
  );

const OTHER_SOURCES = [
  { name: "Your own table", spec: ownTable, fits: (given) => given.type === "table" },
  ofType("Gompertz law", "gompertz", parameters("bc", "Force b·cˣ")),
  ofType("Makeham law", "makeham", parameters("abc", "Force a + b·cˣ")),
  ofType("Heligman–Pollard law", "heligman_pollard", parameters("abcdefgh")),
  ofType("Constant force", "constant_force", { force: rate("Force of mortality") }),
  withKey("A table pinned by its SHA-256", { id: text("Table id"), sha256: text("SHA-256", { wide: true }) }),
];

/** `first` goes before the catalogue, which is known only once the page has asked for it. */
export const mortalityWith = (label, ...first) =>
  called(label, () =>
    variant(label, [...first, ...service.tables.map(({ id }) => exactly(id, id)), ...OTHER_SOURCES])(),
  );

export const mortality = mortalityWith("Mortality");

const base_year = whole("Base year");
const first_age = whole("First age of the scale");

/** `first` goes before the three forms of a scale. */
export const improvementWith = (...first) =>
  variant("Improvement", [
    ...first,
    withKey("One rate", { rate: rate("Yearly improvement"), base_year }),
    withKey("By age", { by_age: numbers("Improvement by age", "rate"), first_age, base_year }),
    withKey("By age and year", {
      by_age_and_year: numberRows("Improvement by calendar year", "rate", { hint: "One age to a line." }),
      first_age,
      first_year: whole("First year of the scale"),
      base_year,
    }),
  ]);

export const improvement = merged(
  section("Improving mortality", group({ improvement: improvementWith(exactly("None", undefined)) }), {
    optional: true,
    minor: true,
    hint: "Give the policy's issue year or date too.",
  }),
);

export const rating = section(
  "Rating",
  group({
    multiplier: rate("Multiplier", { blank: "1" }),
    extra_mortality: rate("Extra mortality", { blank: "0" }),
    per_mille: decimal("Extra per mille", { blank: "0" }),
    age_shift: whole("Years added to age", { blank: "0" }),
  }),
  { optional: true, minor: true },
);
