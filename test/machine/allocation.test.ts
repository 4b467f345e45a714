import { expect, test } from "bun:test";
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { slurmLimits } from "../../actors/base/machine/allocation";
import { cgroupLimits } from "../../actors/base/machine/cgroups";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

const GB = 2 ** 30;
const NONE = { cores: Infinity, memory: Infinity };

function limitsOf(files: Record<string, string>) {
  using root = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root.path, name)), { recursive: true });
    root.file(name, `${text}\n`);
  }
  return cgroupLimits(root.path);
}

const VERSION_2 = {
  "proc/self/cgroup": "0::/batch/job:7/task",
  "proc/self/mountinfo": "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate",
  "sys/fs/cgroup/batch/job:7/task/cpu.max": "max 100000",
  "sys/fs/cgroup/batch/job:7/task/memory.max": "max",
};

test("version 2: the tightest limit of a group and its parents holds", () => {
  expect(limitsOf({})).toEqual(NONE);
  expect(limitsOf(VERSION_2)).toEqual(NONE);
  const limited = {
    ...VERSION_2,
    "sys/fs/cgroup/batch/cpu.max": "250000 100000",
    "sys/fs/cgroup/batch/memory.max": `${8 * GB}`,
    "sys/fs/cgroup/batch/job:7/cpu.max": "800000 100000",
    "sys/fs/cgroup/batch/job:7/memory.high": `${2 * GB}`,
    "sys/fs/cgroup/other/memory.max": "4096",
  };
  expect(limitsOf(limited)).toEqual({ cores: 3, memory: 2 * GB });
});

test("version 1: each controller has its own hierarchy, of which a container sees a part", () => {
  const container = {
    "proc/self/cgroup": "5:cpuset:/elsewhere\n4:memory:/docker/abc/inner\n2:cpu,cpuacct:/docker/abc\n0::/",
    "proc/self/mountinfo": [
      "32 31 0:29 /docker/abc /my\\040groups/cpu ro - cgroup cgroup rw,cpu,cpuacct",
      "35 31 0:32 /docker/abc /my\\040groups/memory ro master:9 - cgroup cgroup rw,memory",
    ].join("\n"),
    "my groups/cpu/cpu.cfs_quota_us": "-1",
    "my groups/cpu/cpu.cfs_period_us": "100000",
    "my groups/memory/memory.limit_in_bytes": "9223372036854771712",
    "my groups/memory/inner/memory.limit_in_bytes": `${4 * GB}`,
  };
  expect(limitsOf(container)).toEqual({ cores: Infinity, memory: 4 * GB });
  const tighter = {
    "my groups/cpu/cpu.cfs_quota_us": "50000",
    "my groups/memory/memory.stat": `cache 0\nhierarchical_memory_limit ${GB}`,
  };
  expect(limitsOf({ ...container, ...tighter })).toEqual({ cores: 1, memory: GB });
});

test.each([
  ["no job", {}, NONE],
  ["a batch script", { CPUS_ON_NODE: 8, CPUS_PER_TASK: 2, MEM_PER_CPU: 512 }, { cores: 8, memory: 4 * GB }],
  [
    "one of four tasks",
    { CPUS_ON_NODE: 8, CPUS_PER_TASK: 2, STEP_NUM_TASKS: 4, MEM_PER_NODE: 1024 },
    { cores: 2, memory: GB },
  ],
  ["--mem=0, which is all of it", { CPUS_ON_NODE: 3, MEM_PER_NODE: 0 }, { cores: 3, memory: Infinity }],
  ["text that is no figure", { CPUS_ON_NODE: "many", MEM_PER_NODE: "" }, NONE],
])("Slurm: %s", (_, variables, expected) => {
  const env = Object.fromEntries(Object.entries(variables).map(([name, value]) => [`SLURM_${name}`, String(value)]));
  expect(slurmLimits(env)).toEqual(expected);
});

test("the location count, the memory budget and a graph's limit follow the allocation", async () => {
  const env = { SLURM_CPUS_ON_NODE: "1", SLURM_MEM_PER_NODE: "600", PARAGANG_LOCATIONS: "" };
  const { stdout } = await runCommand([process.execPath, "test/machine/programs/allocated.ts"], { env });
  expect(JSON.parse(stdout)).toEqual({ size: 1, memory: 300 * 2 ** 20, refusal: expect.stringMatching(/have 600 MB/) });
});

test("too few file descriptors are refused before any location starts", async () => {
  const command = ["sh", "-c", 'ulimit -n 100; exec "$@"', "sh", process.execPath, "test/launch/programs/empty.ts"];
  const { stderr, code } = await runCommand(command, { env: { PARAGANG_LOCATIONS: "40" } });
  expect(stderr).toMatch(/40 locations need 128 file descriptors.*ulimit -n/);
  expect(code).toBe(1);
});
