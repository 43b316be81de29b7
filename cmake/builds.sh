# shellcheck shell=bash
# The builds that examples/run, tests/run and the linters share. All go under $BLB_BUILD_DIR, and
# each may be asked for by several processes at once.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
mkdir -p "${BLB_BUILD_DIR:=$root/build}"
build=$(cd "$BLB_BUILD_DIR" && pwd)
venv=$build/venv

# R and pip compile in a new temporary folder each time, which must not make ccache miss.
export CCACHE_NOHASHDIR=1 CCACHE_BASEDIR=$root
export R_MAKEVARS_USER=$root/cmake/ccache.mk
export R_LIBS=$build/rlib${R_LIBS:+:$R_LIBS}
export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache
# Without cached byte code, every Spark worker would compile NumPy and pandas again.
export PYTHONPYCACHEPREFIX=$build/pycache
unset PYTHONDONTWRITEBYTECODE

# quietly COMMAND...: shows the output only if the command fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    echo "$output" >&2
    return 1
  }
}

# exclusively NAME COMMAND...: waits for others who hold NAME. macOS has no flock, but has Perl.
exclusively() (
  exec 9>"$build/$1.lock"
  perl -e 'flock(STDIN, 2) or die $!' <&9
  "${@:2}" 9>&-
)

# unless_current STAMP COMMAND INPUT...: runs the command unless it last ran on the same files.
unless_current() {
  local sum
  sum=$(find -L "${@:3}" -type f -exec cksum {} + | sort | cksum)
  if [[ ! -f $1 || $(<"$1") != "$sum" ]]; then
    "$2"
    echo "$sum" >"$1"
  fi
}

install_r_package() {
  echo "Building the R package."
  mkdir -p "$build/rlib"
  rm -rf "$build/rpkg"
  cp -RL "$root/rpkg" "$build/rpkg"
  quietly R CMD INSTALL --library="$build/rlib" "$build/rpkg"
}

need_r_package() {
  exclusively rpkg unless_current "$build/rlib/blb/stamp" install_r_package "$root/rpkg"
}

# conda-forge's R must not see Debian's packages. Its headers are under $root, so with a base
# folder ccache would name them anew from each copy.
export_conda_r_settings() {
  export R_LIBS='' R_LIBS_USER=$build/conda-r/none R_MAKEVARS_USER=$build/conda-r/Makevars
  export CCACHE_BASEDIR=''
}

# in_conda_r COMMAND...: runs it with conda-forge's R.
in_conda_r() (
  export_conda_r_settings
  micromamba run --prefix "$build/conda-r" "$@"
)

create_conda_r() {
  echo "Installing current R and its packages with micromamba, into $build/conda-r."
  rm -rf "$build/conda-r"
  quietly micromamba create --yes --prefix "$build/conda-r" --override-channels \
    --channel conda-forge --file "$root/cmake/conda-packages.txt"
  printf 'CXX17 := ccache %s\n' "\$(CXX17)" >"$build/conda-r/Makevars"
}

install_in_conda_r() {
  rm -rf "$build/conda-rpkg"
  cp -RL "$root/rpkg" "$build/conda-rpkg"
  quietly in_conda_r R CMD INSTALL "$build/conda-rpkg"
}

# Debian lacks current R, and packages such as arrow and fixest.
need_conda_r() {
  exclusively conda-r unless_current "$build/conda-r/packages" create_conda_r \
    "$root/cmake/conda-packages.txt"
  exclusively conda-r unless_current "$build/conda-r/stamp" install_in_conda_r "$root/rpkg"
}

install_python_packages() {
  local pins missing
  pins=$(for group in "$@"; do grep "^$group " "$root/cmake/python-packages.txt" || exit; done)
  [[ -f $venv/installed ]] || { python3 -m venv "$venv" && touch "$venv/installed"; }
  mapfile -t missing < <(awk '{ print $2 }' <<<"$pins" | grep . | grep -vxFf "$venv/installed")
  ((${#missing[@]} > 0)) || return 0
  echo "Installing with pip, into $venv: ${missing[*]}"
  quietly "$venv/bin/pip" install --no-compile "${missing[@]}"
  printf '%s\n' "${missing[@]}" >>"$venv/installed"
}

# need_python GROUP...: installs those groups of python-packages.txt in $venv.
need_python() {
  exclusively venv install_python_packages "$@"
}

# openblas_for PLATFORM: prints the folder of that platform's scipy_openblas32, fetched if need be.
openblas_for() {
  local pin folder
  pin=$(grep -o 'scipy-openblas32==[0-9.]*' "$root/capi/python/pyproject.toml")
  folder=$build/openblas/${pin#*==}-$1
  [[ -d $folder ]] || quietly "$venv/bin/pip" install --no-compile --only-binary :all: \
    --platform "$1" --target "$folder" "$pin" || return
  echo "$folder/scipy_openblas32"
}

# Prints a folder of the headers that serve every platform. A cross compiler must not see the rest
# of /usr/include.
portable_headers() {
  mkdir -p "$build/include"
  ln -sf /usr/include/{armadillo,armadillo_bits,bzlib.h,doctest} "$build/include"
  echo "$build/include"
}

# need_targets FLAVOUR TARGET...: builds in $build/FLAVOUR: release, address, thread or windows.
need_targets() {
  local flavour=$1 options=(-DBLB_BUILD_TESTS=ON -DBLB_WERROR=ON)
  case $flavour in
    address | thread)
      options+=(-DBLB_SANITIZE="$flavour" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++)
      ;;
    windows)
      options+=(--toolchain "$root/cmake/toolchains/windows.cmake"
        -DBLB_SCIPY_OPENBLAS="$(exclusively openblas openblas_for win_amd64)"
        -DBLB_{ARMADILLO,DOCTEST}_INCLUDE_DIR="$(exclusively headers portable_headers)")
      ;;
  esac
  exclusively "$flavour" quietly cmake -S "$root" -B "$build/$flavour" "${options[@]}"
  exclusively "$flavour" quietly cmake --build "$build/$flavour" --target "${@:2}"
}
