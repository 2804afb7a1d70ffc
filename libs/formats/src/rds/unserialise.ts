import { badFile, plural, quote } from '@locusmesh/errors';
import { decodeDeclared, fromWindows1252 } from '../bytes/code-pages';
import { DEEPEST_R_OBJECT, LONGEST_LINE, MOST_IMPLIED_VALUES, MOST_R_OBJECTS } from '../limits';
import { CODE, FLAG } from './codes';
import { type RContents, type RObject, R_NULL, membersOf, numbersOf, rStrings } from './r-object';
import type { XdrInput } from './xdr-input';

const CELLS: number[] = [CODE.pairlist, CODE.call, CODE.closure, CODE.promise, CODE.dots];
const ATTRIBUTED_CODE_CELLS: number[] = [CODE.pairlistWithAttributes, CODE.callWithAttributes];
const CODE_CELLS: number[] = [CODE.pairlist, CODE.call, ...ATTRIBUTED_CODE_CELLS];
const OTHER: RObject = { type: 'other' };

export class Unserialiser {
  /** Symbols and environments, which later items refer to by number. */
  private readonly references: RObject[] = [];
  private depth = 0;
  private objects = 0;
  private impliedValues = 0;

  constructor(
    private readonly path: string,
    private readonly input: XdrInput,
    /** That of the strings which do not say their own. */
    private readonly encoding: string,
  ) {}

  item(flags = this.input.integer()): RObject {
    this.count(1);
    return this.nested(() => this.bareItem(flags) ?? this.withAttributes(this.contents(flags), flags));
  }

  private count(objects: number): void {
    this.objects += objects;
    if (this.objects > MOST_R_OBJECTS) throw this.tooLarge(`it holds over ${plural(MOST_R_OBJECTS, 'object')}`);
  }

  private nested<Result>(read: () => Result): Result {
    if (++this.depth > DEEPEST_R_OBJECT) throw this.tooLarge(`its objects are nested over ${DEEPEST_R_OBJECT} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  private tooLarge(cause: string): Error {
    return badFile('FILE_TOO_LARGE', { path: this.path }, `${cause}, which is the limit.`);
  }

  private remember(object: RObject): RObject {
    this.references.push(object);
    return object;
  }

  private withAttributes(contents: RContents, flags: number): RObject {
    return flags & FLAG.attributes ? { ...contents, attributes: membersOf(this.item()) } : contents;
  }

  /** Items that no attributes follow. */
  private bareItem(flags: number): RObject | undefined {
    const { input } = this;
    const code = flags & 255;
    if (CELLS.includes(code)) return this.cells(flags);
    switch (code) {
      case CODE.null:
        return R_NULL;
      case CODE.baseEnvironment:
      case CODE.emptyEnvironment:
      case CODE.globalEnvironment:
      case CODE.baseNamespace:
      case CODE.missingArgument:
      case CODE.unbound:
        return OTHER;
      case CODE.reference: {
        const number = flags >>> 8 || input.integer();
        if (number < 1 || number > this.references.length) throw input.damaged('a reference leads nowhere');
        return this.references[number - 1];
      }
      case CODE.symbol:
        return this.remember({ type: 'symbol', name: this.string() ?? 'NA' });
      case CODE.persistent:
      case CODE.package:
      case CODE.namespace:
        input.integer();
        this.strings();
        return this.remember(OTHER);
      case CODE.environment:
        input.integer();
        this.remember(OTHER);
        // Its parent, frame, hash table and attributes.
        for (let part = 0; part < 4; part++) this.item();
        return OTHER;
      case CODE.altrep:
        return { ...this.expand(this.item(), this.item()), attributes: membersOf(this.item()) };
      default:
        return undefined;
    }
  }

  private contents(flags: number): RContents {
    const { input } = this;
    const code = flags & 255;
    switch (code) {
      case CODE.logical:
      case CODE.integer:
        return { type: code === CODE.logical ? 'logical' : 'integer', values: input.integers() };
      case CODE.double:
        return { type: 'double', values: input.doubles() };
      case CODE.character:
        return { type: 'character', values: this.strings() };
      case CODE.list:
      case CODE.expression: {
        const values: RObject[] = [];
        for (let left = input.length(4); left > 0; left--) values.push(this.item());
        return { type: 'list', values };
      }
      case CODE.complex:
        input.take(16 * input.length(16));
        return OTHER;
      case CODE.raw:
      case CODE.special:
      case CODE.builtin:
        input.take(input.length(1));
        return OTHER;
      case CODE.pointer:
        this.remember(OTHER);
        for (let part = 0; part < 2; part++) this.item();
        return OTHER;
      case CODE.weakReference:
        return this.remember(OTHER);
      case CODE.bytecode:
        input.integer();
        this.skipBytecode();
        return OTHER;
      case CODE.s4:
        return OTHER;
      default:
        throw input.damaged(`${code} is no type of R's`);
    }
  }

  private string(): string | null {
    const { input } = this;
    const flags = input.integer();
    if ((flags & 255) !== CODE.string) throw input.damaged('a string should be here');
    const length = input.integer();
    if (length === -1) return null;
    const bytes = input.take(length);
    if (length > LONGEST_LINE) throw this.tooLarge(`a string has over ${plural(LONGEST_LINE, 'byte')}`);
    if (flags & FLAG.ascii) return bytes.toString('latin1');
    if (flags & FLAG.latin1) return fromWindows1252(bytes.toString('latin1'));
    return decodeDeclared(bytes, flags & FLAG.utf8 ? '' : this.encoding).normalize();
  }

  private strings(): (string | null)[] {
    const length = this.input.length(8);
    this.count(length);
    return Array.from({ length }, () => this.string());
  }

  /** A chain of cells, read in a loop because it may be longer than the stack is deep. */
  private cells(firstFlags: number): RObject {
    const [values, names]: [RObject[], string[]] = [[], []];
    let flags = firstFlags;
    for (; CELLS.includes(flags & 255); flags = this.input.integer()) {
      if (flags & FLAG.attributes) this.item();
      const tag = flags & FLAG.tag ? this.item() : R_NULL;
      names.push(tag.type === 'symbol' ? tag.name : '');
      values.push(this.item());
    }
    this.item(flags);
    if ((firstFlags & 255) !== CODE.pairlist) return OTHER;
    return { type: 'list', values, attributes: new Map([['names', rStrings(names)]]) };
  }

  /** The ordinary vector that one of R's own alternative representations stands for. */
  private expand(description: RObject, state: RObject): RContents {
    const kind = description.type === 'list' ? description.values.at(0) : undefined;
    const name = kind?.type === 'symbol' ? kind.name : '';
    const inner = state.type === 'list' ? state.values.at(0) : undefined;
    if (name.startsWith('wrap_') && inner) return inner;
    const numbers = numbersOf(inner ?? state);
    if (name === 'deferred_string' && numbers) {
      this.count(numbers.length);
      const spell = (value: number): string | null => (Number.isNaN(value) ? null : `${Number(value.toPrecision(15))}`);
      return { type: 'character', values: Array.from(numbers, spell) };
    }
    if ((name !== 'compact_intseq' && name !== 'compact_realseq') || numbers?.length !== 3) {
      const cause = `it holds a vector in the form ${quote(name)}, which only R can read; save it with version = 2.`;
      throw badFile('UNREADABLE_FORMAT', { path: this.path }, cause);
    }
    const [length, first, step] = numbers;
    if (!Number.isInteger(length) || length < 0) throw this.input.damaged('a sequence has no proper length');
    this.impliedValues += length;
    if (this.impliedValues > MOST_IMPLIED_VALUES) {
      throw this.tooLarge(`its sequences have over ${plural(MOST_IMPLIED_VALUES, 'value')}`);
    }
    const values = name === 'compact_intseq' ? new Int32Array(length) : new Float64Array(length);
    for (let i = 0; i < length; i++) values[i] = first + i * step;
    return values instanceof Int32Array ? { type: 'integer', values } : { type: 'double', values };
  }

  /** A compiled function: its instructions, and then its constants. */
  private skipBytecode(): void {
    this.item();
    for (let left = this.input.length(4); left > 0; left--) {
      const code = this.input.integer();
      this.nested(() => (code === CODE.bytecode ? this.skipBytecode() : this.skipConstant(code)));
    }
  }

  private skipConstant(firstCode: number): void {
    const { input } = this;
    for (let code = firstCode; ; code = input.integer()) {
      if (code === CODE.sharedCode) return void input.integer();
      if (code === CODE.sharedCodeDefinition) {
        input.integer();
        code = input.integer();
      }
      if (!CODE_CELLS.includes(code)) return void this.item();
      if (ATTRIBUTED_CODE_CELLS.includes(code)) this.item();
      this.item();
      this.nested(() => this.skipConstant(input.integer()));
    }
  }
}
