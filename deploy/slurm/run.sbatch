#!/usr/bin/env bash
# One job on a Dask cluster that lasts as long as the allocation. With Obligor on the PATH, and
# from a folder that all nodes share:  sbatch run.sbatch job.toml out
#SBATCH --job-name=obligor
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=02:00:00
set -euo pipefail

export OBLIGOR_STORAGE=${OBLIGOR_STORAGE:-$PWD/obligor-storage}
# A node's name in Slurm need not be one that the network knows.
host=$(scontrol show node "$SLURMD_NODENAME" | grep -oP 'NodeAddr=\K\S+') || host=$(hostname)
port=${PORT:-$((20000 + SLURM_JOB_ID % 10000))}
trap 'jobs -p | xargs --no-run-if-empty kill; wait' EXIT

# A spare task then waits for the first free worker, and not behind one that may stay busy.
export DASK_DISTRIBUTED__SCHEDULER__WORKER_SATURATION=1.0
dask scheduler --host "$host" --port "$port" --no-dashboard --dashboard-address "$host:0" &
scheduler=$!
for _ in {1..60}; do
  (: <"/dev/tcp/$host/$port") 2>/dev/null && break
  sleep 1
done

# In Slurm 22.05, srun does not inherit --cpus-per-task from sbatch, and would give a worker one core.
export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK
srun obligor worker --engine "tcp://$host:$port" --processes "$SLURM_CPUS_PER_TASK" &
workers=$!
obligor run "$1" --out "$2" --engine "tcp://$host:$port" \
  --partitions $((2 * SLURM_JOB_NUM_NODES * SLURM_CPUS_PER_TASK)) &
run=$!

# The run would wait for new workers until the allocation ends, and none will come.
while kill -0 "$run" 2>/dev/null; do
  if ! kill -0 "$workers" 2>/dev/null || ! kill -0 "$scheduler" 2>/dev/null; then
    echo "The workers or their scheduler have ended. Submit again to go on from here." >&2
    exit 1
  fi
  sleep 1
done
wait "$run"
