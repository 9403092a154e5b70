// The form of a portfolio whose total claims in one year are wanted.

import { choice, date, decimal, file, money, numbers, rate, text, whole } from "../form/fields.js";
import {
  asNumber,
  exactly,
  group,
  list,
  merged,
  named,
  ofType,
  reshaped,
  section,
  variant,
  withKey,
} from "../form/structures.js";
import { PEOPLE_OPTIONS, readingOptions } from "./files.js";
import { DEFAULT_TABLE, ageBasis, mortalityWith, rating, sex } from "./mortality.js";

const mortality = mortalityWith("Mortality", exactly("The common table", undefined));

const member = group({
  count: whole("Members", { blank: "1" }),
  class: text("Class", { blank: "None" }),
  id: reshaped(text("Id", { blank: "None" }), String, String),
  benefit: variant("Benefit is", [
    asNumber("Fixed", money("Benefit", { blank: "From the salary" })),
    withKey("Random", { amounts: numbers("Amounts", "money"), probabilities: numbers("Probabilities", "rate") }),
  ]),
  salary: money("Or salary", { blank: "None" }),
  risk: merged(
    variant("Claim rate", [
      withKey("Given", { q: rate("Probability of a claim") }),
      {
        ...withKey("From a table", { age: whole("Age"), sex, mortality, rating }),
        start: { mortality: DEFAULT_TABLE },
      },
    ]),
  ),
});

// A shock on everyone in its scope is a bare probability in the request, and an unlimited cover a bare retention.
export const shockOnPage = (shock) => (typeof shock === "number" ? { probability: shock } : shock);
const shockInRequest = (shock) => (shock.severity === undefined ? shock.probability : shock);
const coverOnPage = (cover) => (typeof cover === "number" ? { retention: cover } : cover);
const coverInRequest = (cover) =>
  cover.limit === undefined && cover.share_of_mean === undefined ? cover.retention : cover;

const globalShock = group({
  probability: rate("Global shock probability", { blank: "None" }),
  severity: rate("Share struck", { blank: "All" }),
});

const classShock = group({
  name: text("Class"),
  probability: rate("Probability"),
  severity: rate("Share struck", { blank: "All" }),
});

const shocks = group({
  q_includes_shocks: choice(
    "The members' rates",
    [
      [true, "Include the shocks, as a table's do"],
      [false, "Exclude the shocks, which come on top"],
    ],
    { blank: "Not given", wide: true },
  ),
  shocks: group({
    global: reshaped(globalShock, shockOnPage, (shock) =>
      shock.probability === undefined ? shock : shockInRequest(shock),
    ),
    classes: named(list("Class shock", classShock), shockOnPage, shockInRequest),
  }),
});

const cover = group({
  retention: money("Retention", { blank: "From the share" }),
  share_of_mean: rate("Or share of the mean", { blank: "None" }),
  limit: money("Limit", { blank: "None" }),
});

const history = variant("Own claims", [
  exactly("Not used", undefined),
  withKey("Given", {
    deaths: decimal("Past deaths"),
    expected_deaths: decimal("Deaths expected then"),
    credibility: variant("Credibility", [
      ofType("Bühlmann", "buhlmann", { k: decimal("Expected deaths for half weight") }),
      ofType("Limited fluctuation", "limited_fluctuation", { full: decimal("Deaths for full weight") }),
    ]),
  }),
]);

const loadings = group({
  standard_deviations: decimal("Margin, in standard deviations", { blank: "0" }),
  per_scheme: money("Expenses for the scheme", { blank: "0" }),
  per_member: money("Expenses for each life", { blank: "0" }),
  premium_share: rate("Commission", { blank: "0" }),
  profit_share: group({
    share: rate("Profit share", { blank: "None" }),
    of_premium: rate("Premium counted for profit", { blank: "None" }),
  }),
});

const scheme = group({
  cover: group({
    salary_multiple: decimal("Salary multiple", { blank: "None" }),
    max: money("Most for one member", { blank: "None" }),
    free_cover_limit: money("Free cover limit", { blank: "None" }),
  }),
  mortality_factor: rate("Share of the table", { blank: "All" }),
  claims_history: history,
  premium: loadings,
});

const COLUMNS = "CSV or xlsx, with a column of benefits or salaries, and one of rates, ages or dates of birth.";

const members = group({
  source: merged(
    variant("Members from", [
      withKey("Groups typed here", { members: list("Group", member, { least: 1 }) }),
      withKey("A file", {
        file: file("File of members", { hint: COLUMNS }),
        ages_at: date("Ages from births, at", { blank: "YYYY-MM-DD" }),
        age_basis: ageBasis,
        options: readingOptions(PEOPLE_OPTIONS),
      }),
    ]),
  ),
  mortality: mortalityWith("Common table", exactly("None", undefined)),
});

export const aggregateSpec = group({
  members: merged(section("Members", members)),
  shocks: merged(section("Shocks", shocks, { optional: true })),
  scheme: merged(section("Group scheme", scheme, { optional: true })),
  retentions: section("Stop-loss covers", list("Cover", reshaped(cover, coverOnPage, coverInRequest)), {
    optional: true,
  }),
  figures: merged(
    section(
      "Risk measures and accuracy",
      group({
        levels: numbers("Levels for VaR and TVaR", "rate", { blank: "None" }),
        unit: money("Lattice step", { blank: "Automatic" }),
        max_points: whole("Most rows shown", { blank: "2000" }),
      }),
    ),
  ),
});
