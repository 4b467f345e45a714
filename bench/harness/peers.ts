import { existsSync } from "node:fs";
import { join } from "node:path";
import { PYTHON, projectRoot } from "./programs";

/** Something that a comparison needs and that the machine may lack. */
export interface Peer {
  name: string;
  /** How to get it, as a command where there is one. */
  install: string;
  /** No package provides it, so even CI may lack it. */
  isBuiltByHand?: boolean;
  isPresent(): boolean;
}

/** A peer made of programs on PATH. */
export const commandPeer = (name: string, commands: string[], install: string): Peer => ({
  name,
  install,
  isPresent: () => commands.every((command) => Bun.which(command)),
});

export const pythonPeer = (module: string, debianPackage: string): Peer => ({
  name: module,
  install: `apt install ${debianPackage}`,
  isPresent() {
    const probe = "import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))";
    return Bun.which(PYTHON) !== null && Bun.spawnSync([PYTHON, "-c", probe, module]).success;
  },
});

/** A package of bench/peers/package.json. The scripts that import it live in that folder. */
export const npmPeer = (name: string): Peer => ({
  name,
  install: "npm ci --prefix bench/peers",
  isPresent: () => existsSync(join(projectRoot, "bench/peers/node_modules", name)),
});

/** Whether the C compiler finds the library for `-lNAME`. Only a development package has that file. */
export function canLink(name: string): boolean {
  if (!Bun.which("cc")) return false;
  const { stdout } = Bun.spawnSync(["cc", `-print-file-name=lib${name}.so`]);
  return stdout.toString().startsWith("/");
}

/** A peer that the user builds, and whose path an environment variable holds. */
export const pathPeer = (name: string, variable: string, install: string): Peer => ({
  name,
  install: `${install}, then set ${variable}`,
  isBuiltByHand: true,
  isPresent: () => existsSync(process.env[variable] ?? ""),
});

export const NODE = commandPeer("Node.js", ["node"], "apt install nodejs");
export const C_COMPILER = commandPeer("a C compiler", ["cc"], "apt install gcc");
export const OPEN_MPI = commandPeer(
  "Open MPI",
  ["mpirun.openmpi", "mpicc.openmpi", "cc"],
  "apt install gcc openmpi-bin libopenmpi-dev",
);
export const MPICH = commandPeer("MPICH", ["mpirun.mpich", "mpicc.mpich", "cc"], "apt install gcc mpich libmpich-dev");
