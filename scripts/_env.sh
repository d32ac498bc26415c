# Sourced by the other scripts: the clone, and the virtual environment (the active one, or .venv in the clone).
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${VIRTUAL_ENV:-$root/.venv}
