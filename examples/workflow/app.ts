import { graphApp } from "gras-ts/graph";
import { graph } from "./graph.js";

export default graphApp(graph, {
  done({ report }, node) {
    for (const line of report.lines as string[]) node.log.info(line);
  },
});
