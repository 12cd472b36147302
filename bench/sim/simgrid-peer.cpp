// SimGrid (Debian's libsimgrid-dev) on the workloads that the simulator's speed is compared on.
// usage: peer PLATFORM ring HOPS | workers TASKS | flows PER_HOST
#include <simgrid/s4u.hpp>
#include <chrono>
#include <cstdio>
#include <string>
#include <sys/resource.h>
namespace sg = simgrid::s4u;

int main(int argc, char** argv) {
  sg::Engine engine(&argc, argv);
  engine.load_platform(argv[1]);
  const std::string workload = argv[2];
  const long count = std::stol(argv[3]);
  const long n = engine.get_host_count();
  static int token, stop;
  std::vector<sg::Host*> hosts;
  std::vector<sg::Mailbox*> boxes;
  for (long i = 0; i < n; i++) {
    hosts.push_back(engine.host_by_name("n" + std::to_string(i)));
    boxes.push_back(sg::Mailbox::by_name(std::to_string(i)));
  }
  for (long i = 0; i < n; i++)
    sg::Actor::create("p", hosts[i], [&, i] {
      if (workload == "ring") {
        for (long lap = 0; lap < count / n; lap++) {
          if (i > 0) boxes[i]->get<int>();
          boxes[(i + 1) % n]->put(&token, 1000);
          if (i == 0) boxes[0]->get<int>();
        }
      } else if (workload == "workers" && i == 0) {
        for (long task = 0; task < count; task++) boxes[1 + task % (n - 1)]->put(&token, 1e6);
        for (long w = 1; w < n; w++) boxes[w]->put(&stop, 0);
      } else if (workload == "workers") {
        while (boxes[i]->get<int>() != &stop) sg::this_actor::execute(5e7);
      } else {
        for (long k = 0; k < count; k++)
          sg::Comm::sendto(hosts[i], hosts[(i + 1 + (i * 7 + k * 13) % (n - 1)) % n], 1e6 + (i * 7919 + k * 104729) % 9000000);
      }
    });
  const auto start = std::chrono::steady_clock::now();
  engine.run();
  const std::chrono::duration<double> wall = std::chrono::steady_clock::now() - start;
  rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  std::printf("{\"simulated\":%.9f,\"seconds\":%.4f,\"peakKiB\":%ld}\n", sg::Engine::get_clock(), wall.count(),
              usage.ru_maxrss);
}
