# shellcheck shell=bash
# What it takes to follow docs/install.md in a copy of the project. Source cmake/builds.sh first.
: "${root:?}"

# make_repository FOLDER: a repository of the work tree, so that uncommitted changes are tested too.
make_repository() {
  mkdir "$1"
  git -C "$root" ls-files -z --cached --others --exclude-standard |
    tar -C "$root" --null --ignore-failed-read --files-from - -cf - | tar -C "$1" -xf -
  git -C "$1" init --quiet
  git -C "$1" add .
  git -C "$1" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false \
    commit --quiet --message=Test
}

# follow_manual HEADING: runs the commands of that section, at the top of ./repository.
follow_manual() {
  local commands
  commands=$(awk -v heading="## $1" '/^## / { wanted = $0 == heading }
    /^```/ { inside = wanted && $0 == "```sh"; next } inside' "$root/docs/install.md")
  echo "${commands:?docs/install.md has no commands under $1}"
  (cd repository && quietly bash -ec "$commands")
}

# Installs in ./rlib from ./repository.
r_from_git() {
  mkdir rlib
  quietly Rscript -e 'remotes::install_git(commandArgs(TRUE), subdir = "rpkg", build = FALSE,
    git = "external", lib = "rlib", dependencies = FALSE, upgrade = "never", force = TRUE)' \
    "file://$PWD/repository"
  Rscript "$root/tests/install/fit.R" rlib
}
