// g± = -½ ∫ (f₂ ∓ f₃) du for f = f₁ + f₂(u) u_t + f₃(u) u_x, as swrlib derives them.
/* global number, variable, apply, sum, product, negative, dependsOn, expand, treeOfTerms */
/* global atPoint, plainText, antiderivative */
/* exported deriveTerms, isAffineInSlope */

// The coefficients of the variables `names`, or null if the tree as written is not affine in them.
function slopesOf(tree, names = ["u_t", "u_x"]) {
  const { op, args } = tree;
  const varies = (arg) => dependsOn(arg, ...names);
  if (!varies(tree) || op === "variable") return names.map((name) => number(+(tree.name === name)));
  const combine = (inner, build) => {
    const rows = inner.map((arg) => slopesOf(arg, names));
    return rows.includes(null) ? null : names.map((_, k) => build(rows.map((row) => row[k])));
  };
  if (op === "+") return combine(args, sum);
  if (op === "*" && args.filter(varies).length === 1) {
    const scale = args.filter((arg) => !varies(arg));
    return combine(args.filter(varies), (slope) => product([...scale, ...slope]));
  }
  if (op !== "where" || varies(args[0])) return null;
  return combine(args.slice(1), ([a, b]) =>
    a.op === "number" && a.value === b.value ? a : apply(op, args[0], a, b),
  );
}

const isAffineInSlope = (f) =>
  Boolean(slopesOf(f, ["u_x"]) ?? slopesOf(treeOfTerms(expand(f)), ["u_x"]));

function split(tree) {
  const slopes = slopesOf(tree);
  return slopes?.every((slope) => !dependsOn(slope, "x", "t")) ? slopes : null;
}

// Every end evaluates g± at every step, and this is much quicker than walking a tree.
const sumOfPowers = (coefficients, exponents) => (u) => {
  let total = 0;
  for (let k = 0; k < exponents.length; k++) {
    const n = exponents[k];
    total += coefficients[k] * (n === 3 ? u * u * u : n === 2 ? u * u : n === 1 ? u : u ** n);
  }
  return total;
};

// Powers of u are integrated exactly, and the other terms by quadrature.
function integrate(integrand) {
  const degree = ({ powers }) => (powers.size > 1 ? -1 : powers.size && powers.get("u")?.[1]);
  const terms = expand(integrand);
  const rise = (term) => {
    const n = degree(term) + 1;
    return product([number(term.coefficient / n), apply("pow", variable("u"), number(n))]);
  };
  const powers = terms.filter((term) => degree(term) >= 0).sort((a, b) => degree(b) - degree(a));
  const [polynomial, others] = [sum(powers.map(rise)), terms.filter((t) => !powers.includes(t))];
  const exact = sumOfPowers(
    powers.map((term) => term.coefficient / (degree(term) + 1)),
    powers.map((term) => degree(term) + 1),
  );
  if (!others.length) return { at: exact, text: plainText(polynomial) };
  const rest = treeOfTerms(others);
  // Where it can, the integrand stays as written: multiplied out it may lose digits.
  const numeric = antiderivative(atPoint(powers.length ? rest : integrand));
  const shown = others.length > 1 ? `(${plainText(rest)})` : plainText(rest);
  return {
    at: (u) => exact(u) + numeric(u),
    text: `${powers.length ? `${plainText(polynomial)} + ` : ""}∫₀ᵘ ${shown} du`,
  };
}

// {plus, minus}, each with its values `at` and its `text`; or the key of the {trouble}.
function deriveTerms(f) {
  // Terms may cancel once they are multiplied out.
  const slopes = split(f) ?? split(treeOfTerms(expand(f)));
  if (!slopes) {
    const term = expand(f)
      .map((each) => treeOfTerms([each]))
      .find((each) => !split(each));
    return { trouble: slopesOf(term) ? "varying_coefficient" : "not_linear" };
  }
  const [f2, f3] = slopes;
  const [plus, minus] = [f3, negative(f3)].map((signed) =>
    integrate(product([number(0.5), sum([negative(f2), signed])])),
  );
  const exists = ({ at }) => Number.isFinite(at(0.01)) || Number.isFinite(at(-0.01));
  return exists(plus) && exists(minus) ? { plus, minus } : { trouble: "not_integrable" };
}
