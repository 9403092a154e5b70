// The steps by which a product goes from one job to the next. `shell/carry.js` says what a step is.

import { asProduct } from "./product.js";

export const ONWARD = {
  policy: [
    {
      to: "profit-test",
      label: "Test its profit",
      request: ({ request }, { held }) => ({
        ...held,
        policy: asProduct(request),
        solve: request.premium?.amount ? undefined : held.solve,
      }),
      note: "the product. The target, experience, costs and reserves are those that stood here: check them.",
    },
  ],
  "profit-test": [{ to: "solved-card", label: "Solve a rate card" }],
};
