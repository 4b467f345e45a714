// Installs the dependencies, Bun among them, unless they are there. It runs under Node, which may be all that there is.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(`node_modules/${name}/package.json`),
);

function run(command, ...args) {
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!installed) run("npm", "ci", "--include=dev");
// Bun's package puts its binary in place by an install script, which npm may have been told not to run.
if (spawnSync("node_modules/.bin/bun", ["--version"]).status !== 0)
  run(process.execPath, "node_modules/bun/install.js");
