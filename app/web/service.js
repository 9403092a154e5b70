// What the service says of itself: its mortality tables, its worked examples and the files that each route can make.

import { ask, routeNames } from "./api.js";

export const service = { tables: [], paths: {}, schemas: {} };

export async function loadService() {
  const [specification, catalogue] = await Promise.all([ask("/openapi.json"), ask("/v1/tables")]);
  service.paths = specification.paths;
  service.schemas = specification.components.schemas;
  service.tables = catalogue.tables;
  for (const [route, { post }] of Object.entries(service.paths)) if (post) routeNames.set(route, post.summary);
}

export function examplesOf(route) {
  const examples = service.paths[route].post.requestBody.content["application/json"].examples;
  return Object.entries(examples).map(([name, { summary, value }]) => ({ title: summary ?? name, request: value }));
}

export function fileFormatsOf(route) {
  const format = service.paths[route].post.parameters?.find((parameter) => parameter.name === "format");
  return (format?.schema.enum ?? []).filter((name) => name !== "json");
}
