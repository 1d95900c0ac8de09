import { demand } from './rules.ts';

/** The nesting of OP_IF. Two counters rather than a stack, since a tapscript may nest a million deep. */
export class Branches {
  #depth = 0;
  /** The depth of the outermost branch that is not taken; 0 when all are. */
  #skippedAt = 0;

  get isRunning(): boolean {
    return this.#skippedAt === 0;
  }

  get isOpen(): boolean {
    return this.#depth > 0;
  }

  open(isTaken: boolean): void {
    this.#depth++;
    if (this.isRunning && !isTaken) this.#skippedAt = this.#depth;
  }

  flip(): void {
    demand(this.isOpen, 'UNBALANCED_CONDITIONAL');
    if (this.isRunning) this.#skippedAt = this.#depth;
    else if (this.#skippedAt === this.#depth) this.#skippedAt = 0;
  }

  close(): void {
    demand(this.isOpen, 'UNBALANCED_CONDITIONAL');
    if (this.#skippedAt === this.#depth) this.#skippedAt = 0;
    this.#depth--;
  }
}
