// Fits copulas to the user's data, and carries the chosen one to the policy.

import { button, make } from "../dom.js";
import { choice, constant, file, numbers } from "../form/fields.js";
import { Form } from "../form/form.js";
import { group, merged, section, variant, withKey } from "../form/structures.js";
import { said } from "../form/wording.js";
import { factor, fixed, inWords, plain } from "../results/format.js";
import { table } from "../results/table.js";
import { readingOptions } from "../specs/files.js";
import { FAMILIES } from "../specs/dependence.js";

const COLUMNS =
  "CSV or xlsx. Complete pairs have the columns x and y. " +
  "A book of couples has entry_age_1, entry_age_2, years_1, years_2, died_1 and died_2.";

const spec = section(
  "Data",
  group({
    data: merged(
      variant("Data from", [
        withKey("A file", { file: file("File of pairs or couples", { hint: COLUMNS }), options: readingOptions() }),
        withKey("Pasted pairs", {
          x: numbers("First of each pair", "decimal"),
          y: numbers("Second of each pair", "decimal"),
        }),
      ]),
    ),
    method: choice("Method, for pairs", { pseudo_likelihood: "Pseudo-likelihood", tau: "Kendall's tau" }),
    families: constant([...Object.keys(FAMILIES), "independence"]),
  }),
);

const measuredFrom = group({
  measured_from: choice(
    "The pairs are",
    { birth: "Ages at death: apply from birth", issue: "Years lived from entry: apply from issue" },
    { blank: "Choose, to use a fit…", wide: true },
  ),
});

/** Ranks do not show whether pairs are ages or durations, and the prices differ. A book of couples is by age. */
function originQuestion() {
  const form = new Form(measuredFrom);
  function answer() {
    const { measured_from } = form.read();
    const detail = "Say what the pairs are. The copula is applied as it was fitted, and the price depends on it.";
    if (!measured_from) form.mark({ pointer: "/measured_from", detail }).visit();
    return measured_from;
  }
  return { node: make("div.steering", form.node), answer };
}

function useButton({ family, dependence }, policyDesk, origin) {
  const node = button("Use in the policy", () => {
    const measured_from = dependence.measured_from ?? (family === "independence" ? "issue" : origin.answer());
    if (!measured_from) return;
    policyDesk.form.writePart("dependence", { ...dependence, measured_from });
    policyDesk.bringForward();
    policyDesk.calculate();
    policyDesk.form.reading.places.get("/dependence").visit();
  });
  node.setAttribute("aria-label", `Use in the policy: ${inWords(family)}`);
  return node;
}

function fitTables({ answer, policyDesk }) {
  const ranked = answer.fits.toSorted((first, second) => (first.rank ?? Infinity) - (second.rank ?? Infinity) || 0);
  const fitted = ranked.filter((fit) => fit.margins);
  const column = (title, key, digits) => ({ title, value: (fit) => fit[key], format: (value) => fixed(value, digits) });
  const margin = (life) =>
    [
      ["Mode", ({ mode }) => mode, (value) => fixed(value, 2)],
      ["Dispersion", ({ dispersion }) => dispersion, (value) => fixed(value, 2)],
      ["b", ({ mortality }) => mortality.b, plain],
      ["c", ({ mortality }) => mortality.c, factor],
    ].map(([title, pick, format]) => ({
      group: `${life ? "Second" : "First"} life`,
      title,
      value: (fit) => pick(fit.margins[life]),
      format,
    }));
  const family = { title: "Family", value: (fit) => inWords(fit.family) };
  const origin = !answer.deaths && originQuestion();
  return [
    origin?.node,
    table(
      "Fits, from the lowest AIC",
      [
        family,
        {
          title: "Dependence",
          value: (fit) =>
            fit.problem ? make("span.note", said(fit.problem.detail)) : useButton(fit, policyDesk, origin),
        },
        column("Theta", "theta", 4),
        answer.deaths && column("Standard error", "standard_error", 4),
        column("Kendall's tau", "tau", 4),
        column("Log-likelihood", "log_likelihood", 2),
        column("AIC", "aic", 2),
      ],
      ranked,
    ),
    fitted.length > 0 &&
      table(
        "Gompertz margins",
        [family, margin(0), margin(1)],
        fitted,
        "The policy keeps its own mortality. To use a margin, give its b and c as a Gompertz law.",
      ),
  ];
}

function present(call) {
  const { count, best, deaths, kendall_tau: tau, fits } = call.answer;
  const theta = fits.find((fit) => fit.family === best)?.dependence.theta;
  return {
    figures: [
      ["Lowest AIC", best ? inWords(best) : "None fits", theta !== undefined && `Theta ${fixed(theta, 4)}`],
      [deaths ? "Couples" : "Pairs", plain(count)],
      deaths
        ? ["Both died", plain(deaths.both), `${deaths.by_life.map(plain).join(" and ")} deaths by life`]
        : ["Kendall's tau of the data", fixed(tau, 4)],
    ],
    views: { Fits: () => fitTables(call) },
  };
}

export const fitJob = {
  id: "fit",
  title: "Fit a copula",
  introduction: "Estimate the dependence between two lives from your own data. Nothing is stored.",
  action: "Fit",
  spec,
  route: () => "/v1/copulas/fit",
  present,
};
