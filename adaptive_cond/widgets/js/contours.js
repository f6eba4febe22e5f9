// The level curve of a function on a square grid, as pairs of points.

export function contour(grid, values, height) {
  const x = [], y = [];
  for (let i = 0; i + 1 < grid.length; i++) {
    for (let j = 0; j + 1 < grid.length; j++) {
      const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
      const excess = corners.map(([a, b]) => values[a][b] - height);
      if (!excess.every(Number.isFinite)) continue;
      corners.forEach(([a, b], k) => {  // the curve crosses a cell's sides an even number of times
        const next = (k + 1) % 4, [c, d] = corners[next];
        if (excess[k] > 0 === excess[next] > 0) return;
        const part = excess[k] / (excess[k] - excess[next]);
        x.push(grid[a] + part * (grid[c] - grid[a]));
        y.push(grid[b] + part * (grid[d] - grid[b]));
      });
    }
  }
  return {kind: "segments", x, y};
}
