import { ArgumentError } from "../../actors/base/errors";
import type { Team } from "../../actors/team/team";
import type { Layout } from "../containers/core/layout";
import type { Reach as Neighbourhood } from "../containers/stencil/options";
import { arrange, type Callee, cTypeOf } from "./bindings";
import { bindCallee, type Request, typeNameOf } from "./callee";
import { encodeScalar } from "./element-types";
import { DeviceHalo, type Site, sitesOf } from "./halo";
import type { Invocation } from "./invocation";
import { GROUP_SIZE, type KernelArgument, type Program } from "./program";
import type { Reach } from "./rectangle";
import type { Resident } from "./resident";
import { staysWithin } from "./static-reach";
import { stencilText, windowSource } from "./stencil-source";

/** One location's part in the steps of a stencil. Making it compiles, and puts everything on the devices. */
export class StencilStep {
  readonly #reach: Reach;
  readonly #request: Request;
  readonly #layout: Layout;
  readonly #input: Resident;
  readonly #output: Resident;
  readonly #callee: Callee;
  readonly #halo: DeviceHalo;
  readonly #sites: readonly Site[];
  readonly #programs: Program[];
  /** Where the kernels note a read beyond the radius. None if the source rules that out. */
  readonly #faults: Resident | undefined;
  readonly #wraps: boolean;
  /** Computing a cell twice gives the same value, unless the function also reads the output. */
  readonly #mayRepeatCells: boolean;
  readonly #padding: KernelArgument[];

  constructor(
    invocation: Invocation,
    request: Request,
    layout: Layout,
    around: Neighbourhood<number>,
    input: Resident,
    output: Resident,
  ) {
    const { call, workspace } = request;
    const types = { input: cTypeOf(input), output: cTypeOf(output), dimensions: layout.dimensions };
    this.#reach = { rows: around.radius[0]!, cols: around.radius[1]! };
    this.#request = request;
    this.#layout = layout;
    this.#input = input;
    this.#output = output;
    this.#wraps = around.padding[1] === "wrap";
    this.#padding = [
      Int32Array.of(Number(around.padding[1] === "constant")),
      encodeScalar(`${call}: value`, types.input, around.value ?? 0),
    ];
    invocation.prelude = windowSource(types, this.#reach);
    const parameter = {
      kind: "reader",
      type: typeNameOf(input.host),
      radius: around.radius.slice(-layout.dimensions),
    } as const;
    this.#callee = bindCallee(invocation, request, [{ name: "the Window", parameter }], output.host, layout);
    const { fn, bindings } = this.#callee;
    this.#programs = workspace.programs(stencilText(fn, types, this.#reach, bindings));
    this.#mayRepeatCells = bindings.every(({ elements }) => elements !== output);
    this.#faults = staysWithin(fn.source, this.#reach) ? undefined : invocation.everywhere(new Int32Array(1));
    arrange(call, input, output, bindings);
    this.#sites = sitesOf(input, layout);
    this.#halo = new DeviceHalo(invocation, input, layout, this.#reach, this.#wraps);
  }

  /** Queues a step. */
  async run(team: Team): Promise<void> {
    const [halo, sites] = [this.#halo, this.#sites];
    await halo.exchange(team, () => {
      for (const site of sites) {
        const { rows, cols } = this.#insideOf(site);
        const kernel = this.#mayRepeatCells && cols >= GROUP_SIZE ? "pg_wide_inside" : "pg_inside";
        this.#programs[site.device]!.launch(kernel, this.#argumentsFor(site), cols, rows);
      }
    });
    for (const site of sites) {
      const { device, area } = site;
      const inside = this.#insideOf(site);
      const counts = [inside.rows === 0 ? area.rows : this.#reach.rows, inside.rows].map((count) =>
        Int32Array.of(count),
      );
      const edge = [halo.frameOn(device), this.#limitsOf(site), ...this.#padding, ...counts];
      const cells = area.rows * area.cols - inside.rows * inside.cols;
      this.#programs[device]!.launch("pg_edge", [...this.#argumentsFor(site), ...edge], cells);
    }
  }

  /** If the function may have read beyond the radius or an array: waits for the devices, and throws if it has. */
  checkReads(): void {
    const { call, workspace } = this.#request;
    const { fn, checkRuns } = this.#callee;
    checkRuns();
    if (this.#faults === undefined) return;
    const fault = new Int32Array(1);
    for (const [index, device] of workspace.devices.entries()) {
      device.read(this.#faults.buffers[index]!, fault);
      if (fault[0] === 0) continue;
      const { rows, cols } = this.#reach;
      const radius = this.#layout.dimensions === 1 || rows === cols ? cols : `[${rows}, ${cols}]`;
      throw new ArgumentError(`${call}: ${fn.name} reads further than the radius ${radius}; raise that option`);
    }
  }

  #insideOf({ area }: Site): Reach {
    const [rows, cols] = [area.rows - 2 * this.#reach.rows, area.cols - 2 * this.#reach.cols];
    return rows > 0 && cols > 0 ? { rows, cols } : { rows: 0, cols: 0 };
  }

  /** The first and last row and column that the piece can read without padding, counted from its corner. */
  #limitsOf({ area }: Site): Int32Array {
    const along = (start: number, size: number, radius: number, length: number) =>
      this.#wraps
        ? [-radius, size - 1 + radius]
        : [Math.max(-radius, -start), Math.min(size - 1 + radius, length - 1 - start)];
    return Int32Array.of(
      ...along(area.row, area.rows, this.#reach.rows, this.#layout.rows.length),
      ...along(area.col, area.cols, this.#reach.cols, this.#layout.cols.length),
    );
  }

  #argumentsFor({ device, area }: Site): KernelArgument[] {
    const buffers = [this.#output, this.#input, this.#faults].map((resident) => resident?.buffers[device] ?? null);
    const piece = this.#input.pieces[device]!;
    const values = this.#callee.bindings.flatMap((binding) => binding.values(device, piece));
    return [...buffers, Int32Array.of(area.rows), Int32Array.of(area.cols), ...values];
  }
}
