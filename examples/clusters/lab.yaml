# A fixed list of lab machines, reached by SSH with your key. Each needs Python 3.11 or later, in
# the same minor version. Replace the addresses and the user. Run Ray's commands from the
# repository's root, after `make wheel`. The machines' firewall must keep Ray's ports inside the lab.
cluster_name: cliquegap-lab

provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11, 192.0.2.12, 192.0.2.13]

auth:
  ssh_user: REPLACE

min_workers: 3
max_workers: 3

file_mounts:
  ~/cliquegap-wheel: ./dist
  ~/.ray/auth_token: ~/.ray/auth_token # from `ray get-auth-token --generate`

setup_commands:
  - python3 -m venv ~/cliquegap-venv
  # The first line of .bashrc, because many return early in a non-interactive shell.
  - grep -q cliquegap-venv ~/.bashrc || sed -i '1i export PATH=$HOME/cliquegap-venv/bin:$PATH RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=disabled' ~/.bashrc
  - ~/cliquegap-venv/bin/pip install "ray[default]==2.61.0" ~/cliquegap-wheel/cliquegap-*.whl
  - ~/cliquegap-venv/bin/pip install --force-reinstall --no-deps ~/cliquegap-wheel/cliquegap-*.whl
  # Compile the kernels once per machine, not once per core.
  - ~/cliquegap-venv/bin/cliquegap sweep graphs --n 5 --dry-run

head_start_ray_commands:
  - ray stop
  - RAY_AUTH_MODE=token ray start --head --port=6379 --dashboard-host=127.0.0.1 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - RAY_AUTH_MODE=token ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
