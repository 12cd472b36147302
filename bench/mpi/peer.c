// The workloads of workloads.js in C, for SMPI and for Open MPI. usage: peer WORKLOAD DOUBLES TIMES [WARM-UP TIMES]
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void step(const char* workload, double* out, double* in, int length, int rank) {
  MPI_Comm world = MPI_COMM_WORLD;
  if (strcmp(workload, "allreduce") == 0) {
    MPI_Allreduce(out, in, length, MPI_DOUBLE, MPI_SUM, world);
  } else if (strcmp(workload, "alltoall") == 0) {
    MPI_Alltoall(out, length, MPI_DOUBLE, in, length, MPI_DOUBLE, world);
  } else {
    if (rank == 0) MPI_Send(out, length, MPI_DOUBLE, 1, 0, world);
    MPI_Recv(in, length, MPI_DOUBLE, 1 - rank, 0, world, MPI_STATUS_IGNORE);
    if (rank == 1) MPI_Send(in, length, MPI_DOUBLE, 0, 0, world);
  }
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank, size, length = atoi(argv[2]), times = atoi(argv[3]), warm = argc > 4 ? atoi(argv[4]) : 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  size_t room = (size_t)length * (strcmp(argv[1], "alltoall") == 0 ? size : 1);
  double *out = malloc(room * sizeof(double)), *in = malloc(room * sizeof(double));
  for (size_t i = 0; i < room; i++) out[i] = 1;
  for (int i = 0; i < warm; i++) step(argv[1], out, in, length, rank);
  double start = MPI_Wtime();
  for (int i = 0; i < times; i++) step(argv[1], out, in, length, rank);
  if (rank == 0) printf("{\"seconds\": %.12g}\n", MPI_Wtime() - start);
  MPI_Finalize();
  return 0;
}
