// Turns a moved mesh into triangles to paint: its surface, and the face that a cut lays open.
"use strict";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scaled = (a, factor) => a.map((x) => x * factor);
const sum = (a, b) => a.map((x, i) => x + b[i]);
const normalised = (a) => scaled(a, 1 / (Math.hypot(...a) || 1));

/** A painted corner has a position, a normal, its share of the colour range, and 1 if that is known. */
const cornerSize = 8;

class Shape {
  /** `points` has x, y and z of each vertex in turn, less `origin` and divided by `size`. */
  constructor(item, origin, size) {
    Object.assign(this, { dim: item.dim, coarsened: item.coarsened, meshCells: item.mesh_cells });
    const axes = item.points.map(unpack);
    this.points = new Float32Array(3 * axes[0].length);
    axes.forEach((values, d) => values.forEach((x, v) => (this.points[3 * v + d] = (x - origin[d]) / size)));
    this.cells = wholeNumbers(item.cells);
    this.triangles = this.dim === 2 ? this.cells : wholeNumbers(item.facets);
    this.findSmoothGroups();
    this.corners = new Float32Array(cornerSize * this.triangles.length);
  }

  /** Twice the area of each triangle, along its normal. */
  faceNormals(p) {
    const { triangles } = this;
    const normals = new Float32Array(triangles.length);
    for (let t = 0; t < triangles.length; t += 3) {
      const a = 3 * triangles[t], b = 3 * triangles[t + 1], c = 3 * triangles[t + 2];
      for (let d = 0; d < 3; ++d) {
        const i = (d + 1) % 3, j = (d + 2) % 3;
        normals[t + d] =
          (p[b + i] - p[a + i]) * (p[c + j] - p[a + j]) - (p[b + j] - p[a + j]) * (p[c + i] - p[a + i]);
      }
    }
    return normals;
  }

  /** Triangles share a normal at a vertex unless an edge is sharp. They may be wound either way. */
  findSmoothGroups() {
    const normals = this.faceNormals(this.points);
    const groupsAt = Array.from({ length: this.points.length / 3 }, () => []);
    const leaders = [];
    this.group = new Uint32Array(this.triangles.length);
    this.sign = new Int8Array(this.triangles.length);
    for (let t = 0; t < this.triangles.length; t += 3) {
      const normal = normalised([normals[t], normals[t + 1], normals[t + 2]]);
      for (let k = t; k < t + 3; ++k) {
        const groups = groupsAt[this.triangles[k]];
        let group = groups.find((g) => Math.abs(dot(leaders[g], normal)) > 0.6);
        if (group === undefined) groups.push((group = leaders.push(normal) - 1));
        this.group[k] = group;
        this.sign[k] = dot(leaders[group], normal) < 0 ? -1 : 1;
      }
    }
    this.groupCount = leaders.length;
  }

  /** The corners of the surface, with vertices at `points` and colours at `shares`. */
  surface(points, shares) {
    const { triangles, group, sign, corners } = this;
    const faces = this.faceNormals(points);
    const normals = new Float32Array(3 * this.groupCount);
    for (let k = 0; k < triangles.length; ++k) {
      for (let d = 0; d < 3; ++d) normals[3 * group[k] + d] += sign[k] * faces[k - (k % 3) + d];
    }
    for (let k = 0, at = 0; k < triangles.length; ++k, at += cornerSize) {
      const v = triangles[k];
      for (let d = 0; d < 3; ++d) {
        corners[at + d] = points[3 * v + d];
        corners[at + 3 + d] = sign[k] * normals[3 * group[k] + d];
      }
      corners[at + 6] = shares[v] || 0;
      corners[at + 7] = Number.isNaN(shares[v]) ? 0 : 1;
    }
    return corners;
  }

  /** Intervals as ribbons that face the viewer. */
  ribbons(points, shares, towards) {
    const corners = [];
    const point = (v) => [...points.subarray(3 * v, 3 * v + 3)];
    for (let c = 0; c < this.cells.length; c += 2) {
      const [a, b] = [this.cells[c], this.cells[c + 1]];
      const across = normalised(cross(sum(point(b), scaled(point(a), -1)), towards));
      for (const [v, side] of [[a, -1], [a, 1], [b, 1], [a, -1], [b, 1], [b, -1]]) {
        const known = Number.isNaN(shares[v]) ? 0 : 1;
        corners.push(...sum(point(v), scaled(across, 0.012 * side)), ...towards, shares[v] || 0, known);
      }
    }
    return new Float32Array(corners);
  }

  /** Where the tetrahedra meet the plane of points x with dot(normal, x) = offset. */
  section(points, shares, { normal, offset }) {
    const { cells } = this;
    const heights = new Float32Array(shares.length);
    for (let v = 0; v < heights.length; ++v) {
      heights[v] =
        normal[0] * points[3 * v] + normal[1] * points[3 * v + 1] + normal[2] * points[3 * v + 2] - offset;
    }
    const corners = [];
    const crossing = (a, b) => {
      const w = heights[a] / (heights[a] - heights[b]);
      for (let d = 0; d < 3; ++d) corners.push((1 - w) * points[3 * a + d] + w * points[3 * b + d]);
      corners.push(...normal, (1 - w) * (shares[a] || 0) + w * (shares[b] || 0));
      corners.push((Number.isNaN(shares[a]) ? 0 : 1 - w) + (Number.isNaN(shares[b]) ? 0 : w));
    };
    for (let c = 0; c < cells.length; c += 4) {
      let count = 0;
      for (let k = c; k < c + 4; ++k) count += heights[cells[k]] > 0 ? 1 : 0;
      if (count === 0 || count === 4) continue;
      const [above, below] = [[], []];
      for (let k = c; k < c + 4; ++k) (heights[cells[k]] > 0 ? above : below).push(cells[k]);
      // Of four crossed edges, the middle two are a diagonal of the quadrilateral.
      const edges = above.flatMap((a) => below.map((b) => [a, b]));
      for (const k of count === 2 ? [0, 1, 2, 1, 2, 3] : [0, 1, 2]) crossing(...edges[k]);
    }
    return new Float32Array(corners);
  }

  volume() {
    const { cells, points } = this;
    let total = 0;
    for (let c = 0; this.dim === 3 && c < cells.length; c += 4) {
      const edge = (k) => [0, 1, 2].map((d) => points[3 * cells[c + k] + d] - points[3 * cells[c] + d]);
      total += Math.abs(dot(edge(1), cross(edge(2), edge(3)))) / 6;
    }
    return total;
  }
}

/** The lowest and highest of dot(direction, x) over lists of points. */
function reach(lists, direction) {
  let [low, high] = [Infinity, -Infinity];
  for (const p of lists) {
    for (let i = 0; i < p.length; i += 3) {
      const height = direction[0] * p[i] + direction[1] * p[i + 1] + direction[2] * p[i + 2];
      low = Math.min(low, height);
      high = Math.max(high, height);
    }
  }
  return [low, high];
}

/** The height and the share of the nearest painted triangle over [x, y] of a camera, or null. */
function pick(corners, { right, up, towards }, [x, y], cut) {
  let best = null;
  const along = (axis, at) => axis[0] * corners[at] + axis[1] * corners[at + 1] + axis[2] * corners[at + 2];
  for (let a = 0; a < corners.length; a += 3 * cornerSize) {
    const b = a + cornerSize, c = b + cornerSize;
    const ax = along(right, a) - x, bx = along(right, b) - x, cx = along(right, c) - x;
    const ay = along(up, a) - y, by = along(up, b) - y, cy = along(up, c) - y;
    const wa = bx * cy - by * cx, wb = cx * ay - cy * ax, wc = ax * by - ay * bx;
    const area = wa + wb + wc;
    if (!(wa / area >= 0 && wb / area >= 0 && wc / area >= 0)) continue;
    const mean = (of) => (wa * of(a) + wb * of(b) + wc * of(c)) / area;
    const height = mean((at) => along(towards, at));
    if ((best && height <= best.height) || (cut && mean((at) => along(cut.normal, at)) > cut.offset)) continue;
    const known = mean((at) => corners[at + 7]);
    best = { height, share: known < 0.5 ? NaN : mean((at) => corners[at + 6]) / known };
  }
  return best;
}
