// Checks the dashboards and the manifests against their schemas. Each is written out as a TypeScript literal, so that the
// compiler also finds misspelt keys, which the packages' own validators let pass.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parseAllDocuments } from "yaml";

const ROOT = "../../";
const OUT = "node_modules/.generated";
const PANELS = "@grafana/schema/dist/esm/raw/composable";

/** @type {(directory: string) => string[]} */
const textsIn = (directory) =>
  readdirSync(ROOT + directory).map((name) => readFileSync(`${ROOT}${directory}/${name}`, "utf8"));

const source = [
  `import type { Dashboard, GraphFieldConfig, AnnotationQuery } from "@grafana/schema";`,
  `import type { Options as timeseries } from "${PANELS}/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen";`,
  `import type { Options as stat } from "${PANELS}/stat/panelcfg/x/StatPanelCfg_types.gen";`,
  // JSON has no enums, only their values.
  "type Json<T> = T extends string ? `${T}` : T extends object ? { [K in keyof T]: Json<T[K]> } : T;",
  // The schema leaves the rest of an annotation to its data source.
  "type Annotation = Omit<AnnotationQuery, 'target'> & Record<'titleFormat' | 'textFormat', string> & { target: Record<'refId' | 'expr', string> };",
];

/** @type {(type: string, value: unknown) => void} */
const expect = (type, value) =>
  void source.push(`export const v${source.length}: ${type} = ${JSON.stringify(value, null, 1)};`);

for (const { annotations, ...dashboard } of textsIn("grafana/dashboards").map((text) => JSON.parse(text))) {
  expect("Json<Dashboard>", dashboard);
  expect("Json<Annotation>[]", annotations.list);
  for (const panel of dashboard.panels.filter((/** @type {{type: string}} */ one) => one.type !== "row")) {
    expect(`Json<${panel.type}>`, panel.options);
    expect("Json<GraphFieldConfig>", panel.fieldConfig.defaults.custom ?? {});
  }
}

for (const manifest of textsIn("deploy/kubernetes").flatMap((text) =>
  parseAllDocuments(text).map((one) => one.toJS()),
)) {
  const module = `kubernetes-models/${manifest.apiVersion}/${manifest.kind}`;
  new (await import(module))[manifest.kind](manifest).validate();
  expect(`import("${module}").I${manifest.kind}`, manifest);
  if (manifest.kind === "ConfigMap") {
    execFileSync(`${ROOT}bin/tailcut`, ["check", "-"], {
      input: manifest.data["tailcut.yaml"],
      stdio: ["pipe", "inherit", "inherit"],
    });
  }
}

mkdirSync(OUT, { recursive: true });
writeFileSync(`${OUT}/literals.ts`, source.join("\n"));
const flags = "--strict --skipLibCheck --noEmit --target es2022 --module esnext --moduleResolution bundler";
execFileSync("node_modules/.bin/tsc", [...flags.split(" "), `${OUT}/literals.ts`], { stdio: "inherit" });
