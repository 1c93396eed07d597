#!/usr/bin/env bash
# A study on a Slurm allocation:  sbatch examples/clusters/slurm.sbatch examples/overnight.yaml
# Submit it with cliquegap's environment active, on a file system that all nodes see.
# If the job runs out of time, submit it again: the study resumes.
#SBATCH --job-name=cliquegap
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=08:00:00
set -euo pipefail
study=${1:?name a study file}

# Ray's processes get a home of their own. Its bootstrap file stops Ray's cloud metadata probes.
ray_home=$(mktemp -d "$PWD/.ray-home.XXXXXX")
trap 'rm -rf "$ray_home"' EXIT
echo '{}' > "$ray_home/ray_bootstrap_config.yaml"
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN_PATH="$ray_home/token"
export XDG_CACHE_HOME=${XDG_CACHE_HOME:-$HOME/.cache}
python -c 'import secrets; print(secrets.token_hex(32))' > "$RAY_AUTH_TOKEN_PATH"

cliquegap sweep graphs --n 5 --dry-run > /dev/null # Compile the kernels once.

mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
address_of() { getent ahostsv4 "$1" | awk 'NR == 1 { print $1 }'; }
head=$(address_of "${nodes[0]}"):6379

start_ray() {
  srun --nodes=1 --ntasks=1 --nodelist="$1" env HOME="$ray_home" \
    ray start --block --disable-usage-stats --num-cpus="$SLURM_CPUS_PER_TASK" \
    --node-ip-address="$(address_of "$1")" "${@:2}" &
}

start_ray "${nodes[0]}" --head --port=6379 --include-dashboard=false
for _ in $(seq 60); do ray health-check --address="$head" 2> /dev/null && break; sleep 2; done
for node in "${nodes[@]:1}"; do start_ray "$node" --address="$head"; done

# Work starts at once, and spreads to the other nodes as they join.
cliquegap run "$study" --address "$head"
