// The last sums, from a packed table to the law at one p.

export const range = (from, to) => Array.from({length: to - from + 1}, (_, i) => from + i);
export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const dot = (weights, values) => sum(weights.map((w, i) => w * values[i]));
export const transposed = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));

export function array(stored) {
  if (!stored || stored.rows) return stored?.rows;
  const rows = stored.steps.map((row) => [...row]), width = rows[0].length;
  for (let pass = 0; pass < stored.order; pass++) {
    for (const row of rows) for (let j = 1; j < width; j++) row[j] += row[j - 1];
    for (let i = 1; i < rows.length; i++) for (let j = 0; j < width; j++) rows[i][j] += rows[i - 1][j];
  }
  for (const at of stored.missing) rows[Math.floor(at / width)][at % width] = NaN;
  return (stored.rows = rows.map((row) => row.map((step) => step / stored.scale)));
}

export const largest = (values) => values.reduce((a, b) => (b > a ? b : a), -Infinity);
export const inside = (p) => Math.min(Math.max(p, 1e-9), 1 - 1e-9);

// One split's "law", or an arm's estimate such as "cmle1", over the two arms' successes.
export function block(table, name, n1, n2) {
  if (!table.mirrored || n1 <= n2) return array(table[`${name} ${n1}`]);
  const mirror = array(table[`${name.replace(/[12]$/, (arm) => 3 - arm)} ${n2}`]);
  return mirror && transposed(mirror);
}

export function logBinomial(size, p) {
  const logs = [size * Math.log1p(-p)];
  for (let s = 1; s <= size; s++) logs.push(logs[s - 1] + Math.log(((size - s + 1) * p) / (s * (1 - p))));
  return logs;
}

// The chance of a split, and the law of the successes given it. Nothing, if it is impossible.
export function given(table, n1, n2, p1, p2) {
  const logs = block(table, "law", n1, n2);
  if (!logs) return undefined;
  const first = logBinomial(n1, p1), second = logBinomial(n2, p2);
  const joint = logs.map((row, i) => row.map((x, j) => (Number.isNaN(x) ? -Infinity : x + first[i] + second[j])));
  const top = largest(joint.map(largest));
  const weights = joint.map((row) => row.map((x) => Math.exp(x - top))), total = sum(weights.map(sum));
  const law = weights.map((row) => row.map((w) => w / total));
  const arms = [law.map(sum), transposed(law).map(sum)].map((chances) => {
    const counts = range(0, chances.length - 1), mean = dot(chances, counts);
    return {chances, counts, mean, variance: dot(chances, counts.map((s) => (s - mean) ** 2))};
  });
  const [x, y] = arms.map(({counts, mean}) => counts.map((s) => s - mean));
  const covariance = [arms[0].variance, dot(x, law.map((row) => dot(row, y))), arms[1].variance];
  return {n1, n2, chance: Math.exp(top) * total, law, arms, covariance};
}

export const splits = (table, {n, p1, p2}) => range(1, n - 1).map((n1) => given(table, n1, n - n1, p1, p2)).filter(Boolean);
