// Two layers, each with its own mesh and time step. The tests compare every value with layered.py.
/* global constants, stencils, sampler, march, spread, shelf, squaredDistance */
/* exported layersModel */

const LAYERED = constants.layers;
const [layerRuns, layerRivals] = [shelf(2), shelf(16)];
const [samplePulse, sampleVelocity, sampleEcho] = ["p", "q", "echo"].map((name) =>
  sampler(LAYERED[name], ["x", "t", "s"]),
);

const evenly = (start, step, cells) => new Float64Array(cells + 1).map((_, j) => start + j * step);

// `speeds` gives c on each cell. A point takes the mean of 1/c² over its two half cells.
function makeLayer(start, dx, speeds, ports) {
  const crossed = (LAYERED.finalTime * Math.max(...speeds)) / dx;
  const steps = Math.ceil((crossed / constants.paperCfl) * (1 - 1e-13));
  const grid = { dx, dt: LAYERED.finalTime / steps, steps };
  const x = evenly(start, dx, speeds.length);
  const c2 = x.map(
    (_, j) => 2 / ((speeds[j - 1] ?? speeds[j]) ** -2 + (speeds[j] ?? speeds[j - 1]) ** -2),
  );
  const step = ({ q }, n, older, old, now, next, from, to) =>
    stencils.layerSteps[Math.min(n, 2)](older, old, now, next, q, dx, grid.dt, from, to, c2);
  // Without a floor, the pulse's far tail is made of subnormal numbers, which are very slow.
  const [p, q] = [samplePulse({ x }).map((value) => value + 1e-200), sampleVelocity({ x })];
  return { grid, x, p, q, overlap: 0, equation: { f: () => 0, step, cost: 1 }, ports: ports(grid) };
}

const wall = (side, column) => ({ side, column, imposes: true, orientation: 0 });

// An end imposes uₜ/c ± uₓ with its neighbour's c, and reads the neighbour's with its own.
function twoLayers(speed, cells) {
  const speeds = [1, speed];
  return cells.map((count, i) => {
    const [own, other] = [speeds[i], speeds[1 - i]];
    const end = {
      side: 1 - i,
      column: i ? 0 : count,
      inner: i ? 1 : count - 1,
      c2: own * own,
      g: () => 0,
    };
    const ports = ({ dt }) => {
      const weights = (c) => Float64Array.of(1 / (2 * dt) / c, 0, -1 / (2 * dt) / c);
      return [
        wall(i, i ? count : 0),
        { ...end, imposes: true, orientation: 1, weights: weights(other) },
        { ...end, imposes: false, orientation: -1, weights: weights(own) },
      ];
    };
    return makeLayer(i * LAYERED.jump, (LAYERED.jump * own) / count, Array(count).fill(own), ports);
  });
}

// Cell averages from one time grid to another, after swrlib/iteration/projection.py. Past the last
// cell they go on in a straight line.
function project(data, source, target) {
  if (source.steps === target.steps) return data;
  const edge = ({ dt }, n) => Math.max(n - 0.5, 0) * dt;
  const values = [...data, data.at(-1) + 0.75 * (data.at(-1) - data.at(-2))];
  let cell = 0;
  return new Float64Array(target.steps).map((_, n) => {
    const [start, end] = [edge(target, n), edge(target, n + 1)];
    let total = 0;
    for (let at = start; at < end;) {
      const limit = cell < data.length ? edge(source, cell + 1) : Infinity;
      const reached = Math.min(limit, end);
      total += values[cell] * (reached - at);
      if (limit <= end) cell++;
      at = reached;
    }
    return total / (end - start);
  });
}

// Jacobi sweeps from zero data. The result has the last sweep's levels at `frames` + 1 times.
function* relaxLayers(parts, sweeps, frames) {
  const zero = parts.map(({ grid }) => new Float64Array(grid.steps));
  const rows = parts.map(({ grid }) => spread(grid.steps, frames));
  const kept = parts.map(() => []);
  let given = zero;
  for (let k = 1; k <= sweeps; k++) {
    const sent = [];
    for (const [i, part] of parts.entries()) {
      const wanted = new Set(rows[i]);
      const keep = (n, level) => wanted.has(n) && (kept[i][n] = level.slice());
      const data = i ? [given[i], zero[i]] : [zero[i], given[i]];
      sent.push((yield* march(part, data, k === sweeps ? keep : null))[1 - i]);
    }
    if (k < sweeps)
      given = parts.map(({ grid }, i) => project(sent[1 - i], parts[1 - i].grid, grid));
  }
  return parts.map((part, i) => ({
    ...part,
    rows: rows[i],
    levels: rows[i].map((n) => kept[i][n]),
  }));
}

// The work, and the error at T.
function scoreOf(solved, s, sweeps) {
  let [work, square] = [0, 0];
  for (const { x, grid, levels } of solved) {
    const exact = sampleEcho({ x, t: LAYERED.finalTime, s });
    work += sweeps * x.length * grid.steps;
    square += grid.dx * squaredDistance(levels.at(-1), exact, 0, 0, x.length - 1);
  }
  return [work, Math.sqrt(square)];
}

function* rivalsOf(speed) {
  const [uniform, fitted] = [[], []];
  for (const m of LAYERED.uniform) {
    const length = Math.round(LAYERED.jump * (1 + speed) * m);
    const speeds = Array.from({ length }, (_, j) => (j < LAYERED.jump * m ? 1 : speed));
    const whole = makeLayer(0, 1 / m, speeds, () => [wall(0, 0), wall(1, length)]);
    uniform.push(scoreOf(yield* relaxLayers([whole], 1, 1), speed, 1));
  }
  for (const n of LAYERED.fitted) {
    fitted.push(scoreOf(yield* relaxLayers(twoLayers(speed, [n, n]), 2, 1), speed, 2));
  }
  const curve = (pairs) => [[0, 1].map((axis) => pairs.map((pair) => pair[axis]))];
  return { uniform: curve(uniform), fitted: curve(fitted) };
}

function* runLayers(s, cells, sweeps) {
  const solved = yield* relaxLayers(twoLayers(s, cells), sweeps, constants.frames);
  const places = evenly(0, (LAYERED.jump * (1 + s)) / LAYERED.columns, LAYERED.columns);
  const [rows, columns] = [constants.frames + 1, places.length];
  const [iterate, mistake] = [0, 1].map(() => ({
    rows,
    columns,
    data: new Float64Array(rows * columns),
  }));
  const cut = places.findIndex((at) => at >= LAYERED.jump - 1e-9);
  for (const [i, part] of solved.entries()) {
    const own = i ? places.slice(cut) : places.slice(0, cut);
    const nearest = own.map((at) => Math.floor((at - part.x[0]) / part.grid.dx + 0.501));
    const x = nearest.map((j) => part.x[j]);
    for (const [row, level] of part.levels.entries()) {
      const exact = sampleEcho({ x, t: part.rows[row] * part.grid.dt, s });
      for (let k = 0, at = row * columns + i * cut; k < x.length; k++, at++) {
        iterate.data[at] = level[nearest[k]];
        mistake.data[at] = Math.abs(level[nearest[k]] - exact[k]);
      }
      yield;
    }
  }
  const [reflected, transmitted] = solved.map(({ levels }) =>
    levels.at(-1).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)),
  );
  const [work, error] = scoreOf(solved, s, sweeps);
  const current = [[[work], [error]]];
  return { solved, values: { iterate, mistake, reflected, transmitted, work, error, current } };
}

function* layersModel(runs, { speed, sweep, time, left_cells: left, right_cells: right }) {
  const { jump, finalTime } = LAYERED;
  const run = () => runLayers(speed, [left, right], sweep);
  const { solved, values } = yield* layerRuns([speed, left, right, sweep], run);
  const frame = Math.round((time / finalTime) * constants.frames);
  const x = Float64Array.of(
    ...evenly(0, jump / 200, 200),
    ...evenly(jump, (jump * speed) / 200, 200),
  );
  const draft = {
    ...values,
    parts: solved.map((part) => [[...part.x], [...part.levels[frame]]]),
    echo: [[[...x], [...sampleEcho({ x, t: time, s: speed })]]],
    reflection: (speed - 1) / (speed + 1),
    transmission: (2 * speed) / (speed + 1),
    left_dx: jump / left,
    right_dx: (jump * speed) / right,
    length: jump * (1 + speed),
    limit: 1,
    now: time,
    last: LAYERED.sweeps,
  };
  yield draft;
  return { ...draft, ...(yield* layerRivals([speed], () => rivalsOf(speed))) };
}
