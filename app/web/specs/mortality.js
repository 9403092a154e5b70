// Where a life's death rates come from, and how they are rated.

import { choice, decimal, rate, text, whole } from "../form/fields.js";
import { exactly, group, ofType, section, variant, withKey } from "../form/structures.js";
import { service } from "../service.js";
import { ownTable } from "./own-table.js";

export const DEFAULT_TABLE = "tmi-2019";

export const sex = choice("Sex", { male: "Male", female: "Female" }, { blank: "Not given" });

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
export const mortalityWith =
  (label, ...first) =>
  () =>
    variant(label, [...first, ...service.tables.map(({ id }) => exactly(id, id)), ...OTHER_SOURCES])();

export const mortality = mortalityWith("Mortality");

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
