import { checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Elements, Sink } from "../../kernels/elements";
import { mapElements, zipElements } from "../../kernels/map";
import { collective, joinDigests, locally } from "../core/collective";
import { copyToSink, digestOn, localShare } from "../core/create";
import type { Layout } from "../core/layout";
import { checkSameShape, Output, type OutputOptions } from "../core/output";
import { blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";

type MapFunction<T, U> = (value: T, ...index: number[]) => U;

/** An element-wise loop may write where it reads, but not where another view of the same memory reads. */
const othersThan = (out: Store<unknown>, inputs: Store<unknown>[]) => inputs.filter((store) => store !== out);

/** Lets `change` overwrite the local elements. It gets a sink that holds their present values. */
export function overwrite<T>(call: string, store: Store<T>, change: (sink: Sink<T>) => void): void {
  locally(call, { reads: [], writes: [store] }, () => {
    store.root.edit();
    const sink = store.root.sinkOver(call, store.read());
    change(sink);
    store.write(sink.values);
  });
}

/** `data` holds every element in row-major order, and is the same on every location. */
export function assignStore<T>(store: Store<T>, data: Elements<T>): void {
  overwrite("assign", store, (sink) => copyToSink(sink, localShare(store.layout, data)));
  store.root.digest = joinDigests(store.root.digest, digestOn(store.gang, data));
}

export function mapStore<T, U>(
  call: string,
  source: Store<T>,
  f: MapFunction<T, U>,
  options: OutputOptions<U>,
): Store<U> {
  checkFunction(`${call}: the callback`, f);
  const { layout } = source;
  const output = new Output(call, source, options);
  if (!output.store.layout.matches(layout)) {
    throw new ArgumentError(`${call}: out is distributed otherwise, and map sends nothing; use out.zipInPlace instead`);
  }
  locally(call, { reads: [source], writes: [output.store] }, () => {
    const sink = output.sink(layout, othersThan(output.store, [source]));
    mapElements(sink, source.read(), f, layout.indices);
    output.put(sink.values);
  });
  return output.store;
}

/** Sends nothing, and is done at the call, if all the containers lie alike. */
export async function zipStores<U>(
  call: string,
  a: Store<unknown>,
  others: Store<unknown> | readonly Store<unknown>[],
  f: (...args: never[]) => U,
  options: OutputOptions<U>,
): Promise<Store<U>> {
  checkFunction(`${call}: the callback`, f);
  const { layout } = a;
  const reads = [a, others].flat();
  for (const other of reads) checkSameShape(call, layout, other.layout, "the other");
  const output = new Output(call, a, options);
  const uses = { reads, writes: [output.store] };
  const zipAll = (sources: Elements<unknown>[]) => {
    const sink = output.sink(layout, othersThan(output.store, reads));
    zipElements(sink, sources, f, layout.indices);
    return sink.values;
  };
  if ([...reads, output.store].every((store) => store.layout.matches(layout))) {
    locally(call, uses, () => output.put(zipAll(reads.map((store) => store.read()))));
  } else {
    await collective(call, uses, async (gang) => {
      await output.deliver(gang, { layout, values: zipAll(await alignAll(gang, reads, layout)) });
    });
  }
  return output.store;
}

/** Collective. Each store's elements as they lie in `layout`. */
export async function alignAll(
  gang: Gang,
  stores: readonly Store<unknown>[],
  layout: Layout,
): Promise<Elements<unknown>[]> {
  const sources: Elements<unknown>[] = [];
  for (const store of stores) sources.push((await alignTo(gang, blockOf(store), layout)).values);
  return sources;
}
