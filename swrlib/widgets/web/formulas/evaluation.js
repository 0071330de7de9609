// The values of a tree, at a point or along a row of the grid. No code is made from it.
/* global OPERATIONS, isNumber, isJump, forgiving */
/* exported atPoint, alongRow */

const FEW_FACTORS = 8; // up to here, multiplying is much quicker than Math.pow

function wholePower({ op, args }) {
  const count = op === "pow" && args[1].value;
  return Number.isInteger(count) && count > 1 && count <= FEW_FACTORS ? count : 0;
}

// A function of (u, u_t, u_x, x, t).
function atPoint(tree, { isExact = false } = {}) {
  if (tree.op === "number") return () => tree.value;
  if (tree.op === "variable") {
    return {
      u: (u) => u,
      u_t: (u, ut) => ut,
      u_x: (u, ut, ux) => ux,
      x: (u, ut, ux, x) => x,
      t: (u, ut, ux, x, t) => t,
    }[tree.name];
  }
  const parts = tree.args.map((arg) => atPoint(arg, { isExact }));
  if (isJump(tree) && !isExact) {
    return forgiving(tree, parts, (side) => atPoint(side, { isExact: true }));
  }
  const [operation, count] = [OPERATIONS[tree.op], wholePower(tree)];
  const [a, b, c] = parts;
  if (count) {
    return (u, ut, ux, x, t) => {
      const base = a(u, ut, ux, x, t);
      let value = base;
      for (let k = 1; k < count; k++) value *= base;
      return value;
    };
  }
  if (tree.op === "where") {
    return (u, ut, ux, x, t) => (a(u, ut, ux, x, t) ? b : c)(u, ut, ux, x, t);
  }
  if (!b) return (u, ut, ux, x, t) => operation(a(u, ut, ux, x, t));
  return (u, ut, ux, x, t) => {
    let value = a(u, ut, ux, x, t);
    for (let k = 1; k < parts.length; k++) value = operation(value, parts[k](u, ut, ux, x, t));
    return value;
  };
}

// The commonest operations have a loop of their own, which the browser compiles without a call.
const ROW_LOOPS = {
  inverse: (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = 1 / a[j];
  },
  abs: (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = Math.abs(a[j]);
  },
  tanh: (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = Math.tanh(a[j]);
  },
  sin: (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = Math.sin(a[j]);
  },
  cos: (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = Math.cos(a[j]);
  },
  exp: (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = Math.exp(a[j]);
  },
};

// c times one, two or three rows, added to `out` or put there. A pass over the rows costs more than
// its arithmetic, so each term of a sum takes only one.
const TERM_LOOPS = [
  (out, adds, c, a, b, d, from, to) => {
    for (let j = from; j < to; j++) out[j] = (adds ? out[j] : -0) + c * a[j];
  },
  (out, adds, c, a, b, d, from, to) => {
    for (let j = from; j < to; j++) out[j] = (adds ? out[j] : -0) + c * (a[j] * b[j]);
  },
  (out, adds, c, a, b, d, from, to) => {
    for (let j = from; j < to; j++) out[j] = (adds ? out[j] : -0) + c * (a[j] * b[j] * d[j]);
  },
];

const isMonomial = (tree) => wholePower(tree) && tree.args[0].op === "variable";

// A term as a number and at most three factors, of which the first may be a product itself.
function factorsOf(term) {
  const all = term.op === "*" ? term.args : [term];
  const factors = all
    .filter((each) => !isNumber(each))
    .flatMap((each) => (isMonomial(each) ? Array(wholePower(each)).fill(each.args[0]) : [each]));
  if (factors.length > 3) {
    factors.unshift({ ...term, op: "*", args: factors.splice(0, factors.length - 2) });
  }
  return [all.find(isNumber)?.value ?? 1, factors];
}

// `along(tree, k)` is the function for a term's k-th factor.
function termAlongRow(term, adds, out, along) {
  if (isNumber(term)) {
    return (rows, from, to) => {
      for (let j = from; j < to; j++) out[j] += term.value;
    };
  }
  const [c, factors] = factorsOf(term);
  const [first, second, third] = factors.map(along);
  const loop = TERM_LOOPS[factors.length - 1];
  return (rows, from, to) => {
    const a = first(rows, from, to);
    loop(out, adds, c, a, second?.(rows, from, to), third?.(rows, from, to), from, to);
  };
}

function rowLoop({ op, args }) {
  const operation = OPERATIONS[op];
  const unary = (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = operation(a[j]);
  };
  const binary = (out, a, b, from, to) => {
    for (let j = from; j < to; j++) out[j] = operation(a[j], b[j]);
  };
  return ROW_LOOPS[op] ?? (args.length > 1 ? binary : unary);
}

// A function of (rows, from, to), where `rows` has an array for each variable. It returns an array
// that is right from `from` up to `to`, until the next call. `spare(k)` is the k-th working array,
// and a tree uses those from `slot` on. `isSteady` promises that t is the same along a row and that
// an array of x never changes, so that what depends on one of them alone is worked out once.
function alongRow(tree, spare, slot = 0, isSteady = false) {
  if (tree.op === "variable") return (rows) => rows[tree.name];
  const out = spare(slot);
  if (tree.op === "number") return (rows, from, to) => out.fill(tree.value, from, to);
  if (tree.variables.size === 1 && tree.variables.has("t") && isSteady) {
    const at = atPoint(tree);
    return ({ t }, from, to) => out.fill(at(0, 0, 0, 0, t[from]), from, to);
  }
  if (tree.variables.size === 1 && tree.variables.has("x") && isSteady) {
    const [at, known] = [atPoint(tree), new WeakMap()];
    return ({ x }) =>
      known.get(x) ??
      known
        .set(
          x,
          x.map((each) => at(0, 0, 0, each)),
        )
        .get(x);
  }
  if (isJump(tree)) {
    const at = atPoint(tree);
    return ({ x, t }, from, to) => {
      for (let j = from; j < to; j++) out[j] = at(0, 0, 0, x[j], t?.[j] ?? 0);
      return out;
    };
  }
  const along = (arg, k) => alongRow(arg, spare, slot + 1 + k, isSteady);
  if (tree.op === "+" || tree.op === "*") {
    const summed = tree.op === "+" ? tree.args : [tree];
    const terms = summed.map((term, k) => termAlongRow(term, k > 0, out, along));
    return (rows, from, to) => {
      for (let k = 0; k < terms.length; k++) terms[k](rows, from, to);
      return out;
    };
  }
  const parts = tree.args.map((arg, k) => along(arg, tree.op === "where" ? k : Math.min(k, 1)));
  const [loop, count] = [rowLoop(tree), wholePower(tree)];
  if (count) {
    return (rows, from, to) => {
      const base = parts[0](rows, from, to);
      for (let k = 1; k < count; k++) {
        TERM_LOOPS[1](out, false, 1, k > 1 ? out : base, base, base, from, to);
      }
      return out;
    };
  }
  if (tree.op === "where") {
    return (rows, from, to) => {
      const [holds, chosen, otherwise] = parts.map((part) => part(rows, from, to));
      for (let j = from; j < to; j++) out[j] = holds[j] ? chosen[j] : otherwise[j];
      return out;
    };
  }
  return (rows, from, to) => {
    const first = parts[0](rows, from, to);
    if (parts.length === 1) loop(out, first, first, from, to);
    for (let k = 1; k < parts.length; k++) {
      loop(out, k > 1 ? out : first, parts[k](rows, from, to), from, to);
    }
    return out;
  };
}
