// The runs behind one explorer, remembered so that a slider recomputes little. Work may be dropped
// at any yield, so only finished solves and sweeps are stored.
/* global constants, Refusal, BlowUp, explain, formulasOf, readEquation, readData, termsInUse */
/* global decompose, solveWhole, sweep, findOverflow, march, initialFault, laterFault */
/* global allot, endsDisagree */
/* exported Runs, spread, shelf, zeroData */

// `count + 1` indices from 0 to `last`, as even as whole numbers allow.
function spread(last, count) {
  return Array.from({ length: count + 1 }, (_, i) =>
    Math.floor((2 * i * last + count) / (2 * count)),
  );
}

// Keeps the results that were used last.
function shelf(size) {
  const items = new Map();
  return function* (parts, make) {
    const key = JSON.stringify(parts);
    const item = items.get(key) ?? (yield* make());
    items.delete(key);
    items.set(key, item);
    if (items.size > size) items.delete(items.keys().next().value);
    return item;
  };
}

const problemKey = (s) => [...formulasOf(s), s.amplitude, s.resolution, s.cfl];
const runKey = (s) => [
  ...problemKey(s),
  ...[s.condition, s.condition === "cubic" && s.delta, s.subdomains, s.overlap],
];
const zeroData = (parts) => parts.map(({ grid }) => [0, 1].map(() => new Float64Array(grid.steps)));

function check(settings, offered) {
  const { condition, overlap, resolution, subdomains } = settings;
  const { trouble } = termsInUse(settings);
  readData(settings);
  if (trouble) throw new Refusal(explain(trouble, offered), "f");
  const width = (constants.length * resolution) / subdomains;
  if (condition === "dirichlet" && !overlap) throw new Refusal(explain("no_overlap", offered));
  if (overlap > width) throw new Refusal(explain("wide_overlap", offered, { overlap, width }));
}

class Runs {
  wholes = shelf(4);
  iterations = shelf(64);
  snapshots = shelf(2);
  quickRuns = shelf(256);

  // `offered` names the explorer's controls: a message advises no others.
  constructor(offered = []) {
    this.offered = offered;
  }

  *whole(settings) {
    const { offered } = this;
    return yield* this.wholes(problemKey(settings), function* () {
      const [domain] = decompose(settings, 1);
      const fault = initialFault(domain);
      const levels = yield* solveWhole(domain);
      const late = levels && !fault && laterFault(domain, levels);
      if (levels)
        return {
          levels,
          fault,
          troubles: [fault, endsDisagree(settings) && "ends_disagree", late],
        };
      const { place, cause } = yield* findOverflow([domain], zeroData([domain]), fault);
      throw new BlowUp(explain(cause, offered, { place }));
    });
  }

  // At least `count` sweeps, or as many as meet `tol`. Earlier sweeps are not repeated.
  *iterate(settings, count, tol = -1) {
    check(settings, this.offered);
    const whole = this.whole.bind(this, settings);
    const run = yield* this.iterations(runKey(settings), function* () {
      const { fault, troubles } = yield* whole();
      const parts = decompose(settings, settings.subdomains);
      return { parts, fault, troubles, given: [zeroData(parts)], residuals: [], errors: [] };
    });
    while (run.errors.length < count && !(run.residuals.at(-1) <= tol)) {
      if (run.failure) throw run.failure;
      const given = run.given.at(-1);
      const result = yield* sweep(run.parts, given, (yield* whole()).levels);
      if (!result) {
        const { place, cause } = yield* findOverflow(run.parts, given, run.fault);
        const words = { place, sweep: run.given.length };
        const isUnstable = run.fault && cause === "unstable step";
        run.failure = new BlowUp(explain(isUnstable ? cause : "iterate", this.offered, words));
        throw Object.assign(run.failure, { sweep: words.sweep });
      }
      run.given.push(result.passed);
      run.residuals.push(result.residual);
      run.errors.push(result.error);
    }
    return run;
  }

  *history(settings, count, tol) {
    const { residuals, errors, troubles } = yield* this.iterate(settings, count, tol);
    const isDoubtful = !settings.overlap && !readEquation(settings).isAffine;
    const keys = [...troubles, isDoubtful && "not_affine"].filter(Boolean);
    const warnings = keys.map((key) => explain(key, this.offered));
    return { residuals: residuals.slice(0, count), errors: errors.slice(0, count), warnings };
  }

  // The error of sweep k alone, for a curve of many runs; null after an overflow.
  *lastError(settings, k) {
    const { levels } = yield* this.whole(settings);
    const { parts, given, errors } = yield* this.quickRuns(runKey(settings), function* () {
      yield;
      const parts = decompose(settings, settings.subdomains);
      return { parts, given: [zeroData(parts)], errors: new Map() };
    });
    while (!errors.has(k)) {
      const i = Math.min(given.length, k);
      const result = yield* sweep(parts, given[i - 1], levels, i === k);
      if (result) given[i] = result.passed;
      if (!result || i === k) errors.set(k, result?.error ?? null);
    }
    return errors.get(k);
  }

  // Sweep k at the times of the frames: each subdomain's first column and levels.
  *snapshot(settings, k) {
    const run = yield* this.iterate(settings, k);
    const { levels } = yield* this.whole(settings);
    return yield* this.snapshots([...runKey(settings), k], function* () {
      const rows = spread(run.parts[0].grid.steps, constants.frames);
      const wanted = new Set(rows);
      const parts = [];
      for (const [i, part] of run.parts.entries()) {
        const [kept, points] = [[], part.p.length];
        const take = allot(wanted.size * points);
        const keep = (n, level, from, to) => {
          if (!wanted.has(n)) return;
          const copy = (kept[n] = take(points));
          copy.set(levels[n].subarray(part.first, part.first + points));
          for (let j = from; j <= to; j++) copy[j] = level[j];
        };
        yield* march(part, run.given[k - 1][i], keep, levels);
        parts.push({ first: part.first, levels: rows.map((n) => kept[n]) });
      }
      return { parts, whole: rows.map((n) => levels[n]) };
    });
  }
}
