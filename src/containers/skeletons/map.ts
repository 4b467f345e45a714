import { checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Elements, Sink } from "../../kernels/elements";
import { mapElements, zipElements } from "../../kernels/map";
import { collective, locally } from "../core/collective";
import { checkSameShape, Output, type OutputOptions } from "../core/output";
import { blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";

type MapFunction<T, U> = (value: T, ...index: number[]) => U;
type ZipFunction<A, B, U> = (a: A, b: B, ...index: number[]) => U;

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

/** Sends nothing, and is done at the call, if all three containers lie alike. */
export async function zipStores<A, B, U>(
  call: string,
  a: Store<A>,
  b: Store<B>,
  f: ZipFunction<A, B, U>,
  options: OutputOptions<U>,
): Promise<Store<U>> {
  checkFunction(`${call}: the callback`, f);
  const { layout } = a;
  checkSameShape(call, layout, b.layout, "the other");
  const output = new Output(call, a, options);
  const uses = { reads: [a, b], writes: [output.store] };
  const zipWith = (partners: Elements<B>) => {
    const sink = output.sink(layout, othersThan(output.store, [a, b]));
    zipElements(sink, a.read(), partners, f, layout.indices);
    return sink.values;
  };
  if (b.layout.matches(layout) && output.store.layout.matches(layout)) {
    locally(call, uses, () => output.put(zipWith(b.read())));
  } else {
    await collective(call, uses, async (team) => {
      const partners = await alignTo(team, blockOf(b), layout);
      await output.deliver(team, { layout, values: zipWith(partners.values) });
    });
  }
  return output.store;
}
