// One job's form beside its result: reads the form, calls the route, and shows the answer or the faults.
//
// A job is `{id, title, introduction, action, spec, route, present}`, and may have:
// - `examples`: the routes whose worked examples it offers. Such a job can also open a saved request.
// - `start`: what the form holds at first, where there are no examples. With `opensCalculated`, it serves as one.
// - `opening()`: what the form holds at first in place of the first example, if anything.
// - `takes(request)`: false for a request of its route that is not for this job.
// - `probe(request)`: what is sent to check a saved request, where its route takes no `detail`.
// - `policyAt`: the pointer at which its request holds the policy of the Policy tab.
// - `restsOn`: the id of the job whose request stands at `policyAt`, if that is not the policy's.
// - `compose(entered, policy)`: the request, where that is not simply what was entered.

import { Cancelled, Refusal, ask } from "./api.js";
import { button, fill, make } from "./dom.js";
import { Form } from "./form/form.js";
import { productView } from "./jobs/product.js";
import { Result } from "./results/result.js";
import { examplesOf } from "./service.js";
import { startingPoints } from "./starting-points.js";

export class Desk {
  constructor(job, policyDesk, nextSteps) {
    this.job = job;
    this.policyDesk = policyDesk;
    this.examples = (job.examples ?? []).flatMap(examplesOf).filter(({ request }) => job.takes?.(request) ?? true);
    this.opening = job.opening?.();
    this.form = new Form(job.spec, this.opening || (this.examples[0]?.request ?? job.start));
    this.result = new Result(job, nextSteps);
    this.origin = make("div.origins");
    this.problems = make("div.problems", { role: "alert" });
    this.form.node.addEventListener("input", () => this.outdate());
    if (job.policyAt) policyDesk.form.node.addEventListener("input", () => this.outdate());
  }

  open() {
    const { job } = this;
    const onsubmit = (event) => {
      event.preventDefault();
      this.calculate({ asked: true });
    };
    const inputs = make(
      "form.inputs",
      { noValidate: true, autocomplete: "off", "aria-label": job.title, onsubmit },
      make(
        "div.sheet",
        { tabIndex: -1 },
        make("p.introduction", job.introduction),
        job.policyAt && !job.restsOn && productView(this.policyDesk),
        job.examples && startingPoints(this),
        this.origin,
        this.form.node,
        job.restsOn && productView(this.policyDesk),
      ),
      make("div.actions", this.problems, make("button.primary", job.action)),
    );
    // A product that is being carried here has been put in the form by then.
    const calculates = job.examples ? !this.opening : job.opensCalculated;
    if (calculates) queueMicrotask(() => this.running || this.along || this.calculate());
    return make("div.desk", inputs, this.result.node);
  }

  /** Puts a request in the form, and calculates it. */
  load(request, { calculate = true } = {}) {
    this.loading = true;
    this.form.write(request);
    this.loading = false;
    if (calculate) return this.calculate();
    fill(this.problems);
    return this.result.reset();
  }

  outdate() {
    this.running?.abort();
    this.result.outdate();
  }

  /** The request that the forms now hold. */
  request() {
    const { job } = this;
    const entered = this.form.read();
    if (!job.policyAt) return job.compose?.(entered) ?? entered;
    let policy;
    try {
      policy = this.policyDesk.form.read();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      throw new Refusal(error.faults.map((fault) => ({ ...fault, pointer: job.policyAt + fault.pointer })));
    }
    return job.compose(entered, policy);
  }

  /** `asked` is true when the user pressed the button, and so expects the focus to follow the outcome. */
  async calculate({ asked = false } = {}) {
    this.running?.abort();
    const { signal } = (this.running = new AbortController());
    fill(this.problems);
    this.result.wait();
    try {
      const request = this.request();
      const route = this.job.route(request);
      const answer = await ask(route, request, signal);
      signal.throwIfAborted();
      this.result.show({ route, request, answer, policyDesk: this.policyDesk, reword: (note) => this.reword(note) });
      if (asked) this.result.reveal();
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof Cancelled) this.result.cancel();
      else this.refuse(error, asked);
    }
  }

  refuse(error, asked) {
    this.result.clear();
    if (!(error instanceof Refusal)) {
      reportError(error);
      error = Refusal.at(null, `The page failed: ${error.message}`);
    }
    const marked = error.faults.map((fault) => this.mark(fault));
    const unlisted = error.count - marked.length;
    fill(
      this.problems,
      make(
        "ul",
        marked.map(({ title, words, visit }) => make("li", title && [button(title, visit, ".link"), ": "], words)),
        unlisted > 0 && make("li", `And ${unlisted} more.`),
      ),
    );
    if (asked) marked.find((fault) => fault.title && !fault.elsewhere)?.visit();
  }

  /** A sentence from the service, with the labels of this form and of the policy's for the names in it. */
  reword(note) {
    const detail = this.form.reword(note);
    return this.job.policyAt ? this.policyDesk.form.reword({ detail }) : detail;
  }

  mark(fault) {
    const { policyAt } = this.job;
    if (!policyAt || !`${fault.pointer}/`.startsWith(`${policyAt}/`)) return this.form.mark(fault);
    const marked = this.policyDesk.form.mark({ ...fault, pointer: fault.pointer.slice(policyAt.length) });
    const visit = () => {
      this.policyDesk.bringForward();
      marked.visit?.();
    };
    return {
      ...marked,
      title: [this.policyDesk.job.title, marked.title].filter(Boolean).join(" › "),
      visit,
      elsewhere: true,
    };
  }
}
