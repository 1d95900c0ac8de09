import { type Fragment, lockOf, type ScriptContext, type Term } from './node.ts';

type BasicType = 'B' | 'V' | 'K' | 'W';

/** The letters are those of BIP379; `m` says that a non-malleable satisfaction always exists. */
type Properties = { readonly [Letter in 'z' | 'o' | 'n' | 'd' | 'u' | 'f' | 'e' | 's' | 'm']?: boolean | undefined };

interface Inferred extends Properties {
  readonly base: BasicType;
}

export interface Type extends Inferred {
  /** The kinds of lock inside, a bit each: absolute in blocks and in seconds, then relative in the same order. */
  readonly locks: number;
  readonly mixesLocks: boolean;
}

interface Rule {
  /** For each child: the basic types allowed, then the properties required. The last entry repeats. */
  readonly needs?: readonly string[];
  readonly infer: (children: readonly [Type, Type, Type], k: number, context: ScriptContext) => Inferred;
}

/** A fragment without children always has the same type. */
function leaf(base: BasicType, letters: string): Rule {
  return { infer: () => ({ base, ...Object.fromEntries([...letters].map((letter) => [letter, true])) }) };
}

/** The stack inputs of two expressions that both run. */
function inSequence(x: Type, y: Type): Properties {
  return { z: x.z && y.z, o: (x.z && y.o) || (x.o && y.z) };
}

/** What `or_c` and `or_d` share: the second expression runs only when the first fails. */
function asFallback(x: Type, y: Type): Properties {
  return { z: x.z && y.z, o: x.o && y.z, s: x.s && y.s, m: x.e && (x.s || y.s) };
}

function defineRules(): Record<Fragment, Rule> {
  const hashLock = leaf('B', 'ondum');
  const keyHash = leaf('K', 'nduesm');
  const timeLock = leaf('B', 'zfm');
  const wrapped: Rule['infer'] = ([x]) => ({ ...x, base: 'W', z: false, o: false, n: false });
  return {
    0: leaf('B', 'zduesm'),
    1: leaf('B', 'zufm'),
    pk_k: leaf('K', 'onduesm'),
    pk_h: keyHash,
    expr_raw_pkh: keyHash,
    older: timeLock,
    after: timeLock,
    sha256: hashLock,
    hash256: hashLock,
    ripemd160: hashLock,
    hash160: hashLock,
    multi: leaf('B', 'nduesm'),
    multi_a: leaf('B', 'duesm'),
    a: { needs: ['B'], infer: wrapped },
    s: { needs: ['Bo'], infer: wrapped },
    c: { needs: ['K'], infer: ([x]) => ({ ...x, base: 'B', u: true, s: true }) },
    // Only tapscript makes it a consensus rule that the argument of IF is exactly 1.
    d: {
      needs: ['Vz'],
      infer: ([x], _, context) => ({ base: 'B', o: true, n: true, d: true, u: context === 'tap', e: true, s: x.s }),
    },
    v: { needs: ['B'], infer: ([x]) => ({ base: 'V', z: x.z, o: x.o, n: x.n, f: true, s: x.s }) },
    j: { needs: ['Bn'], infer: ([x]) => ({ ...x, d: true, f: false, e: x.f }) },
    n: { needs: ['B'], infer: ([x]) => ({ ...x, u: true }) },
    and_v: {
      needs: ['V', 'BKV'],
      infer: ([x, y]) => ({
        base: y.base,
        ...inSequence(x, y),
        n: x.n || (x.z && y.n),
        u: y.u,
        f: x.s || y.f,
        s: x.s || y.s,
      }),
    },
    and_b: {
      needs: ['B', 'W'],
      infer: ([x, y]) => ({
        base: 'B',
        ...inSequence(x, y),
        n: x.n || (x.z && y.n),
        d: x.d && y.d,
        u: true,
        f: (x.f && y.f) || (x.s && x.f) || (y.s && y.f),
        e: x.e && y.e && x.s && y.s,
        s: x.s || y.s,
      }),
    },
    or_b: {
      needs: ['Bd', 'Wd'],
      infer: ([x, y]) => ({
        base: 'B',
        ...inSequence(x, y),
        d: true,
        u: true,
        e: true,
        s: x.s && y.s,
        m: x.e && y.e && (x.s || y.s),
      }),
    },
    or_c: { needs: ['Bdu', 'V'], infer: ([x, y]) => ({ base: 'V', ...asFallback(x, y), f: true }) },
    or_d: {
      needs: ['Bdu', 'B'],
      infer: ([x, y]) => ({ base: 'B', ...asFallback(x, y), d: y.d, u: y.u, f: y.f, e: y.e }),
    },
    or_i: {
      needs: ['BKV', '='],
      infer: ([x, y]) => ({
        base: x.base,
        o: x.z && y.z,
        d: x.d || y.d,
        u: x.u && y.u,
        f: x.f && y.f,
        e: (x.e && y.f) || (x.f && y.e),
        s: x.s && y.s,
        m: x.s || y.s,
      }),
    },
    andor: {
      needs: ['Bdu', 'BKV', '='],
      infer: ([x, y, z]) => ({
        base: y.base,
        z: x.z && y.z && z.z,
        o: (x.z && y.o && z.o) || (x.o && y.z && z.z),
        d: z.d,
        u: y.u && z.u,
        f: z.f && (x.s || y.f),
        e: z.e && (x.s || y.f),
        s: z.s && (x.s || y.s),
        m: x.e && (x.s || y.s || z.s),
      }),
    },
    thresh: {
      needs: ['Bdu', 'Wdu'],
      infer: (children, k) => {
        const withInput = children.filter((child) => !child.z);
        const unsigned = children.filter((child) => !child.s).length;
        const allExpressive = children.every((child) => child.e);
        return {
          base: 'B',
          z: withInput.length === 0,
          o: withInput.length === 1 && withInput[0]!.o,
          d: true,
          u: true,
          e: allExpressive && unsigned === 0,
          s: unsigned < k,
          m: allExpressive && unsigned <= k,
        };
      },
    },
  };
}

let rules: Record<Fragment, Rule> | undefined;

function ruleOf(fragment: Fragment): Rule {
  rules ??= defineRules();
  return rules[fragment];
}

/** The basic type, then each property that holds. */
export function printType(type: Type): string {
  return type.base + [...'zondufesm'].filter((letter) => type[letter as keyof Properties]).join('');
}

/** The first child of the wrong type, with the type that it should have. */
export function findMistyped({ fragment, children }: Term): { index: number; needed: string } | undefined {
  const { needs = [] } = ruleOf(fragment);
  for (const [index, { type }] of children.entries()) {
    const need = needs[index] ?? needs.at(-1)!;
    if (need === 'BKV') {
      if (type.base === 'W') return { index, needed: 'B, K or V' };
      continue;
    }
    // '=' asks for the basic type of the other branch.
    const needed = need === '=' ? children[index - 1]!.type.base : need;
    if (![...needed].every((letter) => letter === type.base || type[letter as keyof Properties])) {
      return { index, needed };
    }
  }
  return undefined;
}

/** Whether two expressions that must both hold ask for one kind of lock in different units. */
function clash(locks: number, others: number): boolean {
  return (((locks & (others >> 1)) | ((locks >> 1) & others)) & 0b0101) !== 0;
}

export function inferType(term: Term, context: ScriptContext): Type {
  const { fragment, value } = term;
  const types = term.children.map((child) => child.type);
  const lock = lockOf(term);
  let locks = lock ? (fragment === 'after' ? 1 : 4) << (lock.unit === 'blocks' ? 0 : 1) : 0;
  let mixesLocks = false;
  // How many of the leading children can be needed together.
  const joint = fragment.startsWith('and') ? 2 : fragment === 'thresh' && value > 1 ? types.length : 0;
  for (const [index, type] of types.entries()) {
    mixesLocks ||= type.mixesLocks || (index < joint && clash(locks, type.locks));
    locks |= type.locks;
  }
  const inferred = ruleOf(fragment).infer(types as [Type, Type, Type], value, context);
  const { base, z, o, n, d, u, f, e, s } = inferred;
  const m = !('m' in inferred && !inferred.m) && types.every((type) => type.m);
  return { base, z, o, n, d, u, f, e, s, m, locks, mixesLocks };
}
