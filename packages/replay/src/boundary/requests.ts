import type { EventSink, Request } from "#core";
import { errorOf } from "./errors.js";
import type { Subjects } from "./world.js";

/** Gives the request an id, under which its outcome comes. */
export function openRequest(
  subjects: Subjects,
  sink: Pick<EventSink, "completed" | "failed">,
  request: Request,
): number {
  return subjects.add({
    get label() {
      return request.describe();
    },
    hear(event, bytes) {
      subjects.delete(event.id);
      if (event.e === "failed") sink.failed(request, errorOf(event.error));
      else sink.completed(request, event.e === "completed" ? event.result : bytes);
    },
  });
}
