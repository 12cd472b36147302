// Simulates a graph in SimGrid, with its default options, and prints the line that ours.js does.
// usage: simgrid-peer PLATFORM GRAPH, where GRAPH has lines of "task HOST FLOPS" and then "edge FROM TO BYTES".
#include <simgrid/s4u.hpp>
#include <sys/resource.h>
#include <chrono>
#include <cstdio>
#include <fstream>
namespace sg = simgrid::s4u;

struct Task { std::string host; double flops; };
struct Edge { int from, to; double bytes; };

int main(int argc, char** argv) {
  sg::Engine engine(&argc, argv);
  engine.load_platform(argv[1]);
  engine.seal_platform();
  std::vector<Task> tasks;
  std::vector<Edge> edges;
  std::ifstream file(argv[2]);
  for (std::string kind; file >> kind;) {
    if (kind == "task") file >> tasks.emplace_back().host >> tasks.back().flops;
    else file >> edges.emplace_back().from >> edges.back().to >> edges.back().bytes;
  }

  auto host = [&](int task) { return engine.host_by_name(tasks[task].host); };
  std::vector<sg::ExecPtr> execs;
  std::vector<sg::CommPtr> comms;
  for (auto& task : tasks) execs.push_back(sg::Exec::init()->set_flops_amount(task.flops));
  for (auto& edge : edges) {
    comms.push_back(sg::Comm::sendto_init()->set_payload_size(edge.bytes));
    execs[edge.from]->add_successor(comms.back());
    comms.back()->add_successor(execs[edge.to]);
  }
  for (size_t i = 0; i < edges.size(); i++) comms[i]->set_source(host(edges[i].from))->set_destination(host(edges[i].to));
  for (size_t i = 0; i < tasks.size(); i++) execs[i]->vetoable_start()->set_host(host(i));
  auto start = std::chrono::steady_clock::now();
  engine.run();
  std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  std::printf("{\"simulated\":%.9f,\"seconds\":%f,\"peakKiB\":%ld}\n", sg::Engine::get_clock(), seconds.count(), usage.ru_maxrss);
}
