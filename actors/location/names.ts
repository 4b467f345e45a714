/** A gang's path or a method's name. Its text crosses each channel once; after that, records carry its number. */
export interface Name {
  readonly number: number;
  readonly text: string;
}

/** The names that this location uses in what it sends. */
export class NameTable {
  readonly #methods = new Map<string, Name>();
  readonly #freeNumbers: number[] = [];
  #count = 0;

  create(text: string): Name {
    return { number: this.#freeNumbers.pop() ?? this.#count++, text };
  }

  /** Lets another name take the number. Links tell the two apart by identity. */
  free(name: Name): void {
    this.#freeNumbers.push(name.number);
  }

  method(text: string): Name {
    let name = this.#methods.get(text);
    if (name === undefined) {
      name = this.create(text);
      this.#methods.set(text, name);
    }
    return name;
  }
}
