// A cover on a life that moves between states.

import { COLOURS, chart, charts, moneyFigure, yearAxis } from "../../results/chart.js";
import { factor, inWords, money, plain } from "../../results/format.js";
import { table } from "../../results/table.js";
import { flowTables, premiumFigures, valueTables } from "../../results/valuation.js";
import { statesSpec } from "../../specs/states.js";
import { diagram } from "./diagram.js";

const ROUTE = "/v1/multi-state/price";

const time = { title: "Time", value: (row) => row.time, format: plain };
const hasWayOut = ({ transitions }, name) => transitions.some(({ from }) => from === name);
const reserveKinds = (answer) => (answer.present_values.expenses ? ["net", "gross"] : ["net"]);

function statesDiagram({ request, answer }) {
  const { states, transitions, benefits, premium } = request;
  const paying = premium?.in ?? states.slice(0, 1);
  const remark = (name) =>
    [paying.includes(name) && "premium", benefits.some((benefit) => benefit.in?.includes(name)) && "benefit"]
      .filter(Boolean)
      .join(" · ");
  const moves = transitions.map(({ from, to }, index) => {
    const force = answer.schedule[0].forces[index];
    return {
      from,
      to,
      label: force === null ? "all" : plain(Number(force.toPrecision(3))),
      pays: benefits.some((benefit) => benefit.to?.includes(to) && (benefit.from?.includes(from) ?? true)),
    };
  });
  return diagram(
    "States and moves",
    states.map((name) => ({ name, remark: remark(name), final: !hasWayOut(request, name) })),
    moves,
    "Each arrow has its force in the first year. A heavy one pays a benefit.",
  );
}

function plots(call) {
  const { request, answer } = call;
  const kind = reserveKinds(answer).at(-1);
  const traces = (rows, names, pick) =>
    names.map((name) => ({
      name,
      x: rows.map((row) => row.time),
      y: rows.map((row) => pick(row.by_state[name])),
      line: { color: colourOf(name) },
    }));
  const colourOf = (name) => COLOURS[request.states.indexOf(name) % COLOURS.length];
  const x = yearAxis("Years from issue", answer.occupancy.length);
  const occupancy = (title, names) =>
    chart(title, () => ({
      traces: traces(answer.occupancy, names, (probability) => probability),
      x,
      y: { title: "Probability", hoverformat: ".6f", rangemode: "tozero" },
    }));
  // A reserve in claim can be a hundred times the others, so each state has its own plot.
  const reserves = (name) =>
    chart(`Reserve in the state ${name}`, () =>
      moneyFigure(`${inWords(kind)} reserve`, {
        traces: traces(answer.reserves, [name], (reserve) => reserve[kind]),
        x,
        y: { rangemode: "tozero" },
      }),
    );
  const open = request.states.filter((name) => hasWayOut(request, name));
  return charts(statesDiagram(call), occupancy("Occupancy over time", request.states), open.map(reserves));
}

function reservesTable({ request, answer }) {
  const format = (value) => money(value, answer.present_values.premiums.gross);
  const columns = request.states
    .filter((name) => hasWayOut(request, name))
    .flatMap((name) =>
      reserveKinds(answer).map((kind) => ({
        group: name,
        title: `${inWords(kind)} reserve`,
        value: (row) => row.by_state[name][kind],
        format,
      })),
    );
  const waits = request.benefits.some((benefit) => benefit.waiting_months);
  const note = `Prospective, before the premium then due${waits ? ", for a life in that state since issue" : ""}.`;
  return table("Reserves by state", [time, columns], answer.reserves, note);
}

function present(call) {
  const { request, answer } = call;
  const benefits = request.benefits.map((benefit, index) => ({
    name: `Benefit ${index}: ${benefit.to ? "on moving to" : `${benefit.type} in`} ${(benefit.to ?? benefit.in).join(", ")}`,
    value: answer.present_values.benefits[index].value,
  }));
  const occupancy = request.states.map((name) => ({ title: name, value: (row) => row.by_state[name], format: factor }));
  const forces = request.transitions.map(({ from, to }, index) => ({
    title: `${from} → ${to}`,
    value: (row) => row.forces[index] ?? "All at once",
    format: factor,
  }));
  const year = { title: "Year", value: (row) => row.year, format: plain };
  return {
    figures: premiumFigures(call),
    views: {
      Plots: () => plots(call),
      Values: () => valueTables(answer, benefits, request.premium),
      Occupancy: () => table("Probability of each state", [time, occupancy], answer.occupancy),
      Schedule: () => [table("Forces by policy year", [year, forces], answer.schedule), flowTables(answer, benefits)],
      Reserves: () => reservesTable(call),
    },
  };
}

export const statesJob = {
  id: "states",
  title: "Several states",
  introduction: "Disability, critical illness, accident or waiver: a life that moves between states, and can return.",
  action: "Calculate",
  spec: statesSpec,
  examples: [ROUTE],
  route: () => ROUTE,
  present,
};
