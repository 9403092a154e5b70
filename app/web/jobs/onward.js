// The steps by which a product goes from one job to the next. `shell/carry.js` says what a step is.

import { describe } from "../specs/products/choice.js";
import { withoutNulls } from "../starting-points.js";
import { whyOneSex } from "./launch/solved-card.js";
import { asApplication, leftOpen, productOf, productOfCard } from "./launch/to-product.js";
import { asProduct } from "./product.js";

const choiceOf = ({ product_id, product_version, product_definition }) => ({
  product_id,
  product_version,
  product_definition,
});

/** A valuation of one product, on the experience of its profit test if it had one. */
const bookOf = (product, policies, { held, along }) => ({
  ...product,
  policies,
  assumptions: along.experience ?? held.assumptions,
  floor: held.floor,
  period: held.period,
});
const newlyIssued = (application, gross_annual) => [{ id: "new", ...application, gross_annual, duration_months: 0 }];
const bookNote = (what) => (along) =>
  along.experience
    ? `${what}, with the profit test's experience as today's assumptions.`
    : `${what}. The assumptions are those that stood here: check them.`;

const tested = ({ experience }) => ({ experience });

/** A row has its duration or its issue date, so a policy with dates comes without a row. */
const valuePolicy = (policyOf) => ({
  to: "valuation",
  label: "Value a book of it",
  request(call, given) {
    const policy = policyOf(call.request);
    const rows = policy.issue_date ? undefined : newlyIssued(asApplication(policy), call.answer.premium.gross_annual);
    return bookOf({ product: { ...leftOpen(policy), reserving: undefined } }, rows, given);
  },
  calculates: (request) => Boolean(request.policies),
  note: bookNote("the cover"),
});

export const ONWARD = {
  policy: [
    {
      to: "profit-test",
      label: "Test its profit",
      request: ({ request }, { held }) => ({
        ...held,
        policy: { ...asProduct(request), reserving: undefined },
        reserving: request.reserving ?? held.reserving,
        solve: request.premium?.amount ? undefined : held.solve,
      }),
      note: "the product, and its reserve rule if it has one. All else is what stood here: check it.",
    },
    {
      to: "product-file",
      label: "Make it a product",
      request: ({ request }) => productOf(request),
      note: "the cover, without its ages, sexes, sum and any premium charged. Give it a name and limits.",
    },
    valuePolicy((policy) => policy),
  ],
  "profit-test": [
    {
      to: "solved-card",
      label: "Solve a rate card",
      adjust: ({ request }, form) => whyOneSex(request.policy) && form.writePart("sexes", "own"),
    },
    { ...valuePolicy((test) => test.policy), along: ({ request }) => tested(request) },
  ],
  "solved-card": [
    {
      to: "product-file",
      label: "Make it a product",
      request: productOfCard,
      along: ({ request }) => tested(request.profit_test),
      note: "the cover and its rates, limited to the ages and from the sum that were solved for. Give it a name.",
    },
  ],
  "product-file": [
    {
      to: "quote",
      label: "Try it on an application",
      request: ({ request }, { held }) => ({
        product_definition: request,
        application: held.product_definition?.id === request.id ? held.application : undefined,
      }),
      calculates: (request) => Object.keys(request.application ?? {}).length > 0,
      note: "the product.",
    },
    {
      to: "valuation",
      label: "Value a book of it",
      request: ({ request }, given) => bookOf({ product_definition: request }, undefined, given),
      calculates: () => false,
      note: bookNote("the product"),
    },
  ],
  quote: [
    {
      to: "invoice",
      label: "Bill a file of applications",
      request: ({ request }) => ({ ...choiceOf(request), policies: [request.application] }),
      note: "the product, and the application as a first row.",
    },
    {
      to: "valuation",
      label: "Value a book of it",
      request({ request, answer }, given) {
        const { riders, cancelled_on, ...application } = request.application;
        const gross = answer.premium.standard + answer.premium.extra;
        const rows = application.issue_date
          ? [{ ...application, gross_annual: gross }]
          : newlyIssued(application, gross);
        return { ...bookOf(choiceOf(request), rows, given), valuation_date: application.issue_date };
      },
      note: bookNote("the product, and the application as a policy just issued"),
    },
    {
      to: "product-file",
      label: "Draft its next version",
      async request({ request, answer }) {
        const { definition } = await describe({ ...choiceOf(request), product_version: answer.product.version });
        return withoutNulls(definition);
      },
      note: "the version that was quoted. Give it a new version and date, since one that was sold must not change.",
    },
  ],
};
