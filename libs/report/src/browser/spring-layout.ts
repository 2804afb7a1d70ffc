export interface Body {
  x: number;
  y: number;
  radius: number;
}

export interface Spring {
  from: Body;
  to: Body;
  length: number;
}

const STEPS = 160;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const REPULSION = 260;
const MOST_PAIRS = 6e6;

function pushApart(a: Body, b: Body, heat: number): void {
  const dx = b.x - a.x || 0.01;
  const dy = b.y - a.y;
  const distance = Math.sqrt(dx * dx + dy * dy);
  const push =
    (heat * Math.min(8, REPULSION / distance / 4) + Math.max(0, a.radius + b.radius + 6 - distance) / 2) / distance;
  a.x -= dx * push;
  a.y -= dy * push;
  b.x += dx * push;
  b.y += dy * push;
}

/** Lets springs pull and bodies repel, from a spiral, and then fits the result into the frame. The same each time. */
export function layOut(bodies: Body[], springs: Spring[], width: number, height: number): void {
  bodies.forEach((body, i) =>
    Object.assign(body, {
      x: 25 * Math.sqrt(i) * Math.cos(i * GOLDEN_ANGLE),
      y: 25 * Math.sqrt(i) * Math.sin(i * GOLDEN_ANGLE),
    }),
  );
  const steps = Math.max(10, Math.min(STEPS, (2 * MOST_PAIRS) / bodies.length ** 2));
  for (let step = 0; step < steps; step++) {
    const heat = 1 - step / steps;
    for (const { from, to, length } of springs) {
      const [dx, dy] = [to.x - from.x, to.y - from.y];
      const pull = 0.5 * heat * (1 - length / (Math.hypot(dx, dy) || 1));
      // A gene has many springs, so it gives way less than a variant.
      [from.x, from.y] = [from.x + 0.15 * dx * pull, from.y + 0.15 * dy * pull];
      [to.x, to.y] = [to.x - 0.85 * dx * pull, to.y - 0.85 * dy * pull];
    }
    for (let i = 0; i < bodies.length; i++) for (let j = 0; j < i; j++) pushApart(bodies[i], bodies[j], heat);
    // Stronger along the shorter side, which spreads separate groups to fill the frame.
    for (const body of bodies)
      [body.x, body.y] = [body.x * (1 - (0.05 * heat * height) / width), body.y * (1 - (0.05 * heat * width) / height)];
  }
  const [xs, ys] = [bodies.map(({ x }) => x), bodies.map(({ y }) => y)];
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const scale = Math.min(2.5, (width - 70) / (right - left), (height - 70) / (bottom - top));
  for (const body of bodies)
    [body.x, body.y] = [
      width / 2 + (body.x - (left + right) / 2) * scale,
      height / 2 + (body.y - (top + bottom) / 2) * scale,
    ];
}
