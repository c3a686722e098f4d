# shellcheck shell=bash
# Functions that install what is missing, for ./run and .ci/run.
# With MYOFEM_INSTALL=0 they install nothing, and CMake downloads the libraries it needs.

cluster_packages=(pkg-config petsc-dev libopenmpi-dev openmpi-bin libmetis-dev libopenblas-dev)
mumps_packages=(libmumps-seq-dev libmetis-dev libopenblas-dev)
mesher_packages=(gmsh teem-apps python3-numpy python3-scipy python3-vtk9 python3-nibabel python3-meshio
  python3-matplotlib)

# Runs a command as root, if that takes no password or there is a terminal to ask on.
as_root() {
  if [ "$(id -u)" -eq 0 ]; then
    "$@"
  elif command -v sudo > /dev/null && { sudo -n true 2> /dev/null || [ -t 0 ]; }; then
    sudo "$@"
  else
    return 1
  fi
}

# Installs those of the given Debian packages that are missing.
apt_install() {
  local package missing=()
  for package in "$@"; do
    if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2> /dev/null)" != installed ]; then
      missing+=("$package")
    fi
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing with apt: ${missing[*]}" >&2
  as_root apt-get update -qq || true
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" > /dev/null
}

brew_install() {
  local package missing=()
  for package in "$@"; do
    brew list --versions "$package" > /dev/null || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing with Homebrew: ${missing[*]}" >&2
  brew install "${missing[@]}"
}

# What make_mesh needs. Without apt, it names what is missing itself.
install_mesher() {
  if [ "${MYOFEM_INSTALL:-1}" != 0 ] && command -v apt-get > /dev/null; then
    apt_install "${mesher_packages[@]}" || echo "Could not install them." >&2
  fi
}

# Debian's modules serve only Debian's Python, which another on the PATH may hide.
mesher_python() {
  local found='import importlib.util as u, sys; sys.exit(not u.find_spec("nibabel"))'
  if /usr/bin/python3 -c "$found" 2> /dev/null; then echo /usr/bin/python3; else echo python3; fi
}

# install_dolfinx FOLDER makes a conda environment with the benchmarks' peer, unless it exists.
install_dolfinx() {
  [ ! -x "$1/bin/python" ] || return 0
  local conda
  if [ "${MYOFEM_INSTALL:-1}" = 0 ] || ! conda=$(command -v micromamba || command -v mamba || command -v conda); then
    echo "There is no DOLFINx in $1. It is installed with micromamba, mamba or conda; or name its environment in MYOFEM_DOLFINX." >&2
    return 1
  fi
  echo "Installing DOLFINx 0.11 from conda-forge in $1" >&2
  "$conda" create -y -q -p "$1" --override-channels -c conda-forge fenics-dolfinx=0.11 mpich scipy c-compiler > /dev/null
}

# install_dependencies test|bench|peers|EXAMPLE [RANKS]
install_dependencies() {
  [ "${MYOFEM_INSTALL:-1}" != 0 ] || return 0
  local apt=(libeigen3-dev libfmt-dev libcli11-dev nlohmann-json3-dev zlib1g-dev libhdf5-dev)
  local brew=(eigen fmt cli11 nlohmann-json libomp hdf5)
  command -v "${CXX:-c++}" > /dev/null || apt+=(g++)
  command -v ninja > /dev/null || { apt+=(ninja-build) && brew+=(ninja); }
  command -v cmake > /dev/null || { apt+=(cmake) && brew+=(cmake); }
  command -v python3 > /dev/null || { apt+=(python3) && brew+=(python); } # for CellML files
  case "$1" in
    test) apt+=(doctest-dev "${mumps_packages[@]}") && brew+=(doctest) ;;
    arostica2025) apt+=(gmsh) && brew+=(gmsh) ;;
    bench) apt+=(libbenchmark-dev) && brew+=(google-benchmark) ;;
    peers) apt+=(libbenchmark-dev git "${mumps_packages[@]}") ;;
  esac
  [ -z "${2:-}" ] || { apt+=("${cluster_packages[@]}") && brew+=(pkgconf petsc metis); }
  if command -v apt-get > /dev/null; then
    apt_install "${apt[@]}" && return 0
  elif command -v brew > /dev/null; then
    brew_install "${brew[@]}" && return 0
  else
    return 0
  fi
  echo "Could not install them. CMake will download the libraries that it needs." >&2
}
