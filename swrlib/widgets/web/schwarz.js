// Conditions, subdomains and Jacobi sweeps, after swrlib's conditions, decomposition and sweeps.
/* global constants, readEquation, readData, termsInUse, march */
/* exported fitGrid, linearWeights, transparentWeights, cutUp, decompose, solveWhole, sweep */
/* exported squaredDistance */

function fitGrid({ resolution, cfl }) {
  const cells = constants.length * resolution;
  const dx = constants.length / cells;
  const steps = Math.ceil((constants.finalTime / (cfl * dx)) * (1 - 1e-13));
  return { cells, steps, dx, dt: constants.finalTime / steps };
}

const linearWeights = ({ dt }) => Float64Array.of(1 / (2 * dt), 0, -1 / (2 * dt));

// The Taylor coefficients of √(1 - 2μw + w²).
function rootSeries(mu, count) {
  const root = [1, -mu];
  for (let k = 2; k < count; k++) {
    root.push(((2 * k - 3) * mu * root[k - 1] - (k - 3) * root[k - 2]) / k);
  }
  return root;
}

// The coefficients of Λ(z) = z √(1 - 2μ₁/z + 1/z²) √(1 - 2μ₂/z + 1/z²) / (2γ² dx), for
// f = -stiffness·u.
function transparentWeights({ dx, dt, steps }, stiffness = 0) {
  const gamma = dt / dx;
  const mu = 1 - (dt ** 2 * stiffness) / 2;
  const [first, second] = [mu, mu - 2 * gamma ** 2].map((each) => rootSeries(each, steps + 2));
  const weights = new Float64Array(steps + 2);
  for (const [i, term] of first.entries()) {
    for (let k = i; term && k < weights.length; k++) weights[k] += term * second[k - i];
  }
  return weights.map((total) => total / (2 * gamma ** 2 * dx));
}

// The weights in time, g⁻ and g⁺, and the orientation of B: 0 for Dirichlet data.
function operator(settings, grid) {
  const { minus, plus } = termsInUse(settings);
  const weights = (settings.condition === "transparent" ? transparentWeights : linearWeights)(grid);
  return { weights, g: [minus?.at, plus?.at], orientation: plus ? 1 : 0 };
}

// The outer ends are linear.
function decompose(settings, count) {
  const grid = fitGrid(settings);
  const outer = operator({ ...settings, condition: "linear" }, grid);
  const layout = { count, overlap: settings.overlap, outer, inner: operator(settings, grid) };
  return cutUp(grid, readEquation(settings), readData(settings), layout);
}

// Equal subdomains, from x, P and Q on the whole grid. Side 0 is the left and side 1 the right.
function cutUp(grid, equation, data, { count, overlap, outer, inner }) {
  const unit = inner.orientation;
  const width = grid.cells / count;
  return Array.from({ length: count }, (_, index) => {
    const first = index * width;
    const cells = Math.min(width + overlap, grid.cells - first);
    const isOuter = [index === 0, index === count - 1];
    const ends = [];
    const readings = [];
    for (const [side, edge, outward] of [
      [0, 0, -1],
      [1, cells, 1],
    ]) {
      const { weights, g } = isOuter[side] ? outer : inner;
      const end = { side, weights, column: edge, inner: edge - outward };
      ends.push({ ...end, imposes: true, orientation: isOuter[side] ? 1 : unit, g: g[side] });
      if (isOuter[side]) continue;
      // Inside an overlap the neighbour's own half cell is at hand, so B replaces B̃.
      const column = edge - outward * overlap;
      const place = overlap ? { column, inner: column + outward } : {};
      const orientation = overlap ? unit : -unit;
      readings.push({ ...end, ...place, imposes: false, orientation, g: g[1 - side] });
    }
    const [x, p, q] = data.map((values) => values.subarray(first, first + cells + 1));
    return { grid, equation, first, overlap, x, p, q, isOuter, ports: [...ends, ...readings] };
  });
}

// Every level of a part, by default with zero data; or null after an overflow.
function* solveWhole(part, given = [0, 1].map(() => new Float64Array(part.grid.steps))) {
  const points = part.p.length;
  const store = new Float64Array(points * (part.grid.steps + 1));
  const levels = [];
  const sent = yield* march(part, given, (n, level) => {
    levels[n] = store.subarray(n * points, (n + 1) * points);
    levels[n].set(level);
  });
  return sent && levels;
}

// The trapezoid sum of the squared difference from the whole-domain level, without its dx.
function squaredDistance(level, whole, first, from, to) {
  let sum = 0;
  let j = from;
  // Four at a time, since each addition to the sum waits for the one before.
  for (let k = first + j; j + 3 <= to; j += 4, k += 4) {
    const a = level[j] - whole[k];
    const b = level[j + 1] - whole[k + 1];
    const c = level[j + 2] - whole[k + 2];
    const d = level[j + 3] - whole[k + 3];
    sum += a * a + b * b + (c * c + d * d);
  }
  for (; j <= to; j++) sum += (level[j] - whole[first + j]) ** 2;
  const last = level.length - 1;
  const start = level[0] - whole[first];
  const end = level[last] - whole[first + last];
  return sum - (start * start + end * end) / 2;
}

function squaredChange(before, after) {
  let sum = 0;
  for (let n = 0; n < after.length; n++) sum += (after[n] - before[n]) * (after[n] - before[n]);
  return sum;
}

// `given[i]` holds the data at the two ends of subdomain i. The result is null after an overflow.
// Without `measures` it is quicker, and its error is left at zero.
function* sweep(parts, given, whole, measures = true) {
  const { dx, dt, steps } = parts[0].grid;
  const squares = new Float64Array(steps + 1);
  const passed = given.map((ends) => [...ends]);
  for (const [i, part] of parts.entries()) {
    const measure = (n, level, from, to) => {
      squares[n] += squaredDistance(level, whole[n], part.first, from, to);
    };
    const sent = yield* march(part, given[i], measures ? measure : null, whole);
    if (!sent) return null;
    if (i > 0) passed[i - 1][1] = sent[0];
    if (i < parts.length - 1) passed[i + 1][0] = sent[1];
  }
  const before = given.flat();
  const change = passed.flat().reduce((sum, after, k) => sum + squaredChange(before[k], after), 0);
  const error = Math.sqrt(dx * Math.max(...squares));
  return { passed, squares, error, residual: Math.sqrt(dt * change) };
}
