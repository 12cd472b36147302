import { type Message, isMessage } from "../run.js";
import { titleOf } from "../words.js";
import type { Frame, Rows } from "./frame.js";
import type { Pen, Point } from "./pen.js";

/** More would be a solid mass, and slow. */
const MAX_ARROWS = 800;
const MAX_HEADS = 400;
const MAX_LABELS = 60;
const MAX_LABEL_LENGTH = 32;
/** How far a message with no arrival is drawn: this share of the way down, and at most so many pixels on. */
const [SHORTFALL, MAX_STRAY_PIXELS] = [0.7, 60];

export interface Tally {
  readonly drawn: number;
  readonly inView: number;
}

export function drawArrows(pen: Pen, frame: Frame, rows: Rows): Tally {
  const { scene, selected, from, to } = frame;
  const arrived: Message[] = [];
  const strays: Message[] = [];
  for (const message of scene.messages) {
    if (message.sent > to) break;
    if (message.until < from || !(rows.shows(scene.rowOf(message.from)) || rows.shows(scene.rowOf(message.to))))
      continue;
    if (message.fate === "arrived") arrived.push(message);
    else if (frame.x(message.sent) > frame.left - MAX_STRAY_PIXELS) strays.push(message);
  }
  // Sampled apart, so that a few lost messages show among any number of others.
  const drawn = [...sample(arrived, MAX_ARROWS), ...sample(strays, MAX_ARROWS / 4)];
  const isDense = drawn.length > MAX_HEADS;
  const { isGantt } = scene.run;
  for (const message of drawn) {
    if (isGantt) pen.context.globalAlpha = 0.5;
    drawArrow(pen, frame, rows, message, isDense && message.fate === "arrived" ? 0 : isGantt ? 0.8 : 1.3);
  }
  pen.context.globalAlpha = 1;

  if (selected && isMessage(selected) && selected.sent <= to && selected.until >= from) {
    drawArrow(pen, frame, rows, selected, 3);
    drawLabel(pen, frame, rows, selected);
  }
  for (const message of drawn.length <= MAX_LABELS && !isGantt ? drawn : []) {
    // A reply so close to its call that they look like one arrow needs no name of its own.
    const call = message.kind === "reply" ? scene.run.messages[message.partner ?? -1] : undefined;
    const isBesideCall = call !== undefined && frame.x(message.sent) - frame.x(call.sent) < 20;
    if (message !== selected && !isBesideCall) drawLabel(pen, frame, rows, message);
  }
  return { drawn: drawn.length, inView: arrived.length + strays.length };
}

/** By a hash, so that the same ones stay as the view moves, and a regular pattern does not alias. */
function sample(messages: Message[], limit: number): Message[] {
  if (messages.length <= limit) return messages;
  const threshold = (limit / messages.length) * 2 ** 32;
  return messages.filter(({ order }) => {
    const mixed = Math.imul(order ^ (order >>> 7), 0x9e3779b1);
    return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0 < threshold;
  });
}

/** From the edge of one bar to the edge of the other. An end that is filtered out makes it a stub. */
function courseOf({ scene, x }: Frame, rows: Rows, message: Message): [Point, Point] {
  const [source, target] = [scene.rowOf(message.from), scene.rowOf(message.to)];
  const down = (source < 0 || target < 0 ? message.to > message.from : target > source) ? 1 : -1;
  const stub = down * (rows.height / 2);
  const y0 = source < 0 ? rows.middle(target) - stub : rows.middle(source) + down * rows.half;
  const y1 = target < 0 ? rows.middle(source) + stub : rows.middle(target) - down * rows.half;
  const [x0, x1] = [x(message.sent), x(message.until)];
  const start: Point = [x0, source === target ? y0 - rows.height / 4 : y0];
  if (source === target) return [start, [message.fate === "arrived" ? x1 : Math.min(x1, x0 + MAX_STRAY_PIXELS), y0]];
  if (message.fate === "arrived") return [start, [x1, y1]];
  const reach = message.fate === "untraced" ? 0 : Math.min((x1 - x0) * SHORTFALL, MAX_STRAY_PIXELS);
  return [start, [x0 + reach, y1 - down * Math.min(Math.abs(y1 - y0) * (1 - SHORTFALL), rows.height / 3)]];
}

/** At a deep zoom an end may be a billion pixels away, further than a canvas can draw or dash. */
function clip({ left, right }: Frame, [[x0, y0], [x1, y1]]: [Point, Point]): [Point, Point] {
  const at = (x: number): Point => [x, y0 + ((y1 - y0) * (x - x0)) / (x1 - x0)];
  if (x0 === x1)
    return [
      [x0, y0],
      [x1, y1],
    ];
  return [x0 < left - 20 ? at(left - 20) : [x0, y0], x1 > right + 40 ? at(right + 40) : [x1, y1]];
}

/** @param weight The width of the line, or 0 for a faint one with no head. */
function drawArrow(pen: Pen, frame: Frame, rows: Rows, message: Message, weight: number): void {
  const { fate, kind, taken } = message;
  const [start, end] = clip(frame, courseOf(frame, rows, message));
  const colour = frame.scene.colourOf(message);
  pen.target(message, start, end);
  if (weight === 0) {
    pen.context.globalAlpha = 0.4;
    pen.line(colour, [start, end], 1 / devicePixelRatio);
    pen.context.globalAlpha = 1;
    return;
  }
  pen.line(
    colour,
    [start, end],
    weight,
    fate !== "arrived" ? [2, 3] : kind === "reply" || kind === "failure" ? [6, 3] : [],
  );
  if (fate === "lost") return pen.cross(colour, end);
  if (fate !== "arrived") {
    pen.circle(colour, end, 4);
    return pen.circle("paper", end, 2.6);
  }
  const angle = Math.atan2(end[1] - start[1], end[0] - start[0]);
  const length = 6 + 1.6 * weight;
  const barb = (turn: number): Point => [
    end[0] - length * Math.cos(angle + turn),
    end[1] - length * Math.sin(angle + turn),
  ];
  pen.polygon(colour, [end, barb(0.4), barb(-0.4)]);

  const leavesInbox = Math.min(frame.right, frame.x(taken ?? message.until));
  if (leavesInbox > end[0] + 2) pen.line(colour, [end, [leavesInbox, end[1]]], weight, [1, 3]);
}

/** Beside the arrow, in the first gap between lanes that has room, so that it covers no bar. */
function drawLabel(pen: Pen, frame: Frame, rows: Rows, message: Message): void {
  const gap = rows.height - 2 * rows.half;
  if (gap < 14) return;
  const [[x0, y0], [x1, y1]] = clip(frame, courseOf(frame, rows, message));
  const name = message.kind === "call" ? message.type : titleOf(message);
  const full = `${name} ${message.preview}`;
  const text = full.length <= MAX_LABEL_LENGTH / 2 ? full.trimEnd() : name.slice(0, MAX_LABEL_LENGTH);
  const [width, drop] = [pen.widthOf(text), Math.max(gap, Math.abs(y1 - y0))];
  const slope = (x1 - x0) / drop;
  for (let depth = gap / 2; depth < Math.min(drop, 2 * rows.height); depth += rows.height) {
    const x = x0 + slope * depth + (slope > 3 ? -width / 2 : 7 + 7 * slope);
    const fits = x >= frame.left && x + width < pen.width;
    if (fits && pen.label(frame.scene.colourOf(message), text, [x, y0 + ((y1 - y0) * depth) / drop])) return;
  }
}
