// The time loop of one subdomain, after swrlib's march.py. The difference formulas themselves are
// printed from swrlib/stencils.py.
/* global stencils */
/* exported march, allot */

const UPDATES_BETWEEN_PAUSES = 40000;

// A tap is a column where a boundary operator is imposed, or read for a neighbour. Its
// orientation is +1 for B, -1 for B̃ and 0 for Dirichlet data.
function visit(tap, part, n, older, old, now, next) {
  const { column: j, weights, memory, data, c2 } = tap;
  if (tap.orientation === 0) {
    if (tap.imposes) next[j] = data[n];
    else data[n] = next[j];
    return;
  }
  const { dx, dt } = part.grid;
  const here = now[j];
  const inner = now[tap.inner];
  const ut = stencils.velocity(n, older[j], old[j], here, part.q[j], dt);
  const ux = (j - tap.inner) * stencils.difference(inner, here, dx);
  const source = part.equation.f(here, ut, ux, part.x[j], n * dt);

  // This level's share in the weighted sums of this step and the later ones.
  const change = here - part.p[j];
  const count = change === 0 ? 0 : Math.min(weights.length - 1, memory.length - n);
  for (let m = 0; m < count; m++) memory[n + m] += weights[m + 1] * change;

  // B is affine in the new value, so one trial value and the slope give the true one.
  const trial = tap.imposes ? here : next[j];
  const halfCell = n === 0 ? 2 : 1;
  const flux = stencils.outwardFlux(n, old[j], here, trial, inner, part.q[j], source, dx, dt, c2);
  const value =
    halfCell * weights[0] * (trial - part.p[j]) + memory[n] + tap.orientation * flux + tap.g(here);
  if (tap.imposes) {
    const slope = halfCell * (weights[0] + dx / (2 * dt * dt * c2));
    next[j] = trial + (data[n] - value) / slope;
  } else {
    data[n] = value;
    if (!Number.isFinite(value)) next[j] = value; // so that the failure shows in the level
  }
}

// A signal moves one cell a step at most, so far from the interfaces a level is still the
// whole-domain solution, to the bit, and needs no computing. Of that stretch, copy only what later
// steps read: three columns beside the computed ones, and the outer end's neighbour.
function borrow(known, first, next, from, to) {
  const last = next.length - 1;
  for (let j = Math.max(from - 3, 1); j < from; j++) next[j] = known[first + j];
  for (let j = Math.min(to + 3, last - 1); j > to; j--) next[j] = known[first + j];
  if (from > 1) next[1] = known[first + 1];
  if (to < last - 1) next[last - 1] = known[first + last - 1];
}

function advance(part, taps, levels, start, stop, observe, whole) {
  const { steps } = part.grid;
  for (let n = start; n < stop; n++) {
    const older = levels[(n + 2) % 4];
    const old = levels[(n + 3) % 4];
    const now = levels[n % 4];
    const next = levels[(n + 1) % 4];
    const last = next.length - 1;
    // If nobody looks, only what can still come back to the neighbour's data matters.
    const reach = (observe ? n : Math.min(n, steps - n)) + 1 + part.overlap;
    const from = whole && part.isOuter[0] ? Math.max(last - reach, 0) : 0;
    const to = whole && part.isOuter[1] ? Math.min(reach, last) : last;
    if (to - from < last) borrow(whole[n + 1], part.first, next, from, to);
    part.equation.step(part, n, older, old, now, next, Math.max(from, 1), Math.min(to + 1, last));
    for (const tap of taps) visit(tap, part, n, older, old, now, next);
    observe?.(n + 1, next, from, to);
  }
}

// Hands out pieces of one array of zeros, since each array of its own is dear to make and to free.
function allot(size) {
  const store = new Float64Array(size);
  let used = 0;
  return (length) => store.subarray(used, (used += length));
}

// Solve `part` with the data H at its two ends, and show each level to `observe`, with the
// columns computed: all, unless `whole` is given. It yields now and then, so that the page can
// breathe. The result is the data for the two neighbours, or null after an overflow.
function* march(part, given, observe, whole = null) {
  const { steps } = part.grid;
  const take = allot(4 * part.p.length + part.ports.length * steps);
  const sent = [new Float64Array(steps), new Float64Array(steps)];
  const taps = part.ports.map(
    ({ side, imposes, column, inner, orientation, weights, g, c2 = 1 }) => {
      const data = (imposes ? given : sent)[side];
      const memory = take(steps);
      return { imposes, column, inner, orientation, weights, g, c2, data, memory };
    },
  );
  const levels = [0, 1, 2, 3].map(() => take(part.p.length));
  for (const level of levels) level.set(part.p);
  observe?.(0, part.p, 0, 0);
  const chunk = Math.ceil(UPDATES_BETWEEN_PAUSES / (part.p.length * part.equation.cost));
  for (let start = 0; start < steps; start += chunk) {
    advance(part, taps, levels, start, Math.min(start + chunk, steps), observe, whole);
    yield;
  }
  // A value that is not finite stays so, and shows in the last level.
  return levels[steps % 4].every(Number.isFinite) ? sent : null;
}
