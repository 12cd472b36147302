export interface Cell<Value> {
  readonly value: Value;
  previous: Cell<Value> | undefined;
  next: Cell<Value> | undefined;
}

/** A doubly linked list. Unlike an array or a Set, it stays O(1) when used as a long queue with early leavers. */
export class List<Value> {
  head: Cell<Value> | undefined = undefined;
  tail: Cell<Value> | undefined = undefined;
  size = 0;

  push(value: Value): Cell<Value> {
    return this.insertAfter(this.tail, value);
  }

  /** With no `previous`, inserts at the head. */
  insertAfter(previous: Cell<Value> | undefined, value: Value): Cell<Value> {
    const next = previous ? previous.next : this.head;
    const cell = { value, previous, next };
    if (previous) previous.next = cell;
    else this.head = cell;
    if (next) next.previous = cell;
    else this.tail = cell;
    this.size++;
    return cell;
  }

  /** The cell must be in this list. It keeps its `next`, so that a loop may remove the cell that it stands on. */
  remove(cell: Cell<Value>): void {
    if (cell.previous) cell.previous.next = cell.next;
    else this.head = cell.next;
    if (cell.next) cell.next.previous = cell.previous;
    else this.tail = cell.previous;
    this.size--;
  }

  toArray(): Value[] {
    const values = [];
    for (let cell = this.head; cell; cell = cell.next) values.push(cell.value);
    return values;
  }
}
