export class Ledger {
  state = { count: 0, twice: 0 };
  onStart(context) {
    this.context = context;
  }
  onStop() {
    if (this.state?.farewell === false) this.state.farewell = true;
  }
  /** The two fields agree between messages, and not within one. */
  async bump() {
    this.state.count++;
    await undefined;
    this.state.twice += 2;
    return this.state;
  }
  get() {
    return this.state;
  }
  set(state) {
    this.state = state;
  }
  changeAndThrow() {
    this.state.count++;
    throw new Error("oops");
  }
  spoil() {
    this.state.callback = () => {};
  }
  child(options) {
    return this.context.spawn(Ledger, options);
  }
  async slowBump() {
    await Bun.sleep(50);
    return this.bump();
  }
}

/** Its version and its hook come from its arguments, as if the program had changed between spawns. */
export class Changing extends Ledger {
  constructor(version, migrates) {
    super();
    Changing.version = version;
    Changing.migrate = migrates ? async (old, from) => ({ total: old.count, from }) : undefined;
  }
}

export class Stateless {}
