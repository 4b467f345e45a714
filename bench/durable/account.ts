export class Account {
  state = { balance: 0, last: [] as number[] };

  deposit(amount: number) {
    this.state.balance += amount;
    this.state.last = [amount, ...this.state.last.slice(0, 7)];
    return this.state.balance;
  }
  balance() {
    return this.state.balance;
  }
}
