// Takes a product from one job to the next, as a copy. The job that gets it says where it came from.
//
// A step is `{to, label, request(call, given), note, along(call), adjust(call, form)}`:
// - `request` makes the next job's request, or a promise of it. `given.held` is what that job's form holds now, and `given.along` is what
//   earlier steps have sent along. It may throw a Refusal. A job that rests on this one needs no `request`, and
//   `adjust` may fit its form to the product.
// - `note` says what came, and what to check.
// - `calculates(request)` is false where the user has yet to fill something in.

import { Refusal } from "../api.js";
import { button, fill, make, sentence } from "../dom.js";

function heldBy(desk) {
  try {
    return desk.form.read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return desk.examples[0]?.request ?? {};
  }
}

/** Says where the inputs came from, and later that the copy has fallen behind. */
function noteOrigin(target, source, text) {
  const note = make("p.origin", `From ${source.job.title}: ${text}`);
  const behind = () => {
    note.className = "notice";
    const back = button(source.job.title, () => source.bringForward(), ".link");
    fill(note, "This is a copy, and ", back, " has changed since. To use the change, bring it here again.");
  };
  for (const desk of [source, source.job.policyAt && source.policyDesk].filter(Boolean)) {
    desk.form.node.addEventListener("input", behind, { once: true });
  }
  fill(target.origin, note);
}

async function take(step, call, source, target) {
  if (!step.request) {
    target.bringForward();
    step.adjust?.(call, target.form);
    target.calculate();
    return;
  }
  const along = { ...source.along, ...step.along?.(call) };
  const request = JSON.parse(JSON.stringify(await step.request(call, { held: heldBy(target), along })));
  target.bringForward();
  target.keepInputs();
  target.load(request, { calculate: step.calculates?.(request) ?? true });
  target.along = along;
  noteOrigin(target, source, typeof step.note === "function" ? step.note(along) : step.note);
}

/** The buttons for the steps that follow a result. */
export function nextSteps(steps, call, source, deskOf) {
  const fault = make("p.fault", { role: "alert" });
  const buttons = steps.map((step) =>
    button(step.label, async () => {
      try {
        const target = deskOf(step.to);
        await take(step, call, source, target);
        target.result.node.closest(".desk").querySelector(".sheet").focus({ preventScroll: true });
        scrollTo(0, 0);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        fill(fault, sentence(error.message));
      }
    }),
  );
  return steps.length > 0 && make("div.next", { role: "group", "aria-label": "Next" }, "Next", buttons, fault);
}
