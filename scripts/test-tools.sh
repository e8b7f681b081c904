# shellcheck shell=sh
# Finds the tools that some tests need beyond the build's, and fetches those that it can.
# Read by run-tests. A download goes into the user's cache, once, and nothing else is installed.

cache="${XDG_CACHE_HOME:-$HOME/.cache}/recov/test-tools"

# The newest release that a test program asks for.
NEWEST_JDK=25
GRADLE_VERSION=9.3.1

has() {
  command -v "$1" >/dev/null 2>&1
}

# fetch_once FOLDER COMMAND...
# Runs the command to fill that folder of the cache, unless an earlier run completed it.
fetch_once() {
  folder="$cache/$1"
  shift
  [ -f "$folder/.complete" ] && return 0
  echo "run-tests: fetching into $folder" >&2
  rm -rf "$folder"
  if mkdir -p "$cache" && "$@" "$folder" </dev/null >&2; then
    touch "$folder/.complete"
  else
    echo "run-tests: that could not be fetched" >&2
    rm -rf "$folder"
    return 1
  fi
}

# from_conda_forge FOLDER [OPTION] PACKAGE
from_conda_forge() {
  name=$1
  shift
  [ -f "$cache/$name/.complete" ] || has micromamba || return 1
  fetch_once "$name" micromamba create --quiet --yes --override-channels --channel conda-forge "$@" --prefix
}

# Leaves the tests a Gradle, on PATH or in RECOV_TEST_GRADLE.
provide_gradle() {
  if [ -n "${RECOV_TEST_GRADLE:-}" ] || has gradle; then
    return 0
  fi
  # Without --no-deps it would bring a JDK of its own.
  from_conda_forge "gradle-$GRADLE_VERSION" --no-deps "gradle=$GRADLE_VERSION" || return 1
  export RECOV_TEST_GRADLE="$cache/gradle-$GRADLE_VERSION/share/gradle-$GRADLE_VERSION/bin/gradle"
}

# Sets node_path to a PATH that has npm, and a Node as new as package.json asks for.
provide_node() {
  node_path=$PATH
  is_new_enough='const [major, minor] = process.versions.node.split(".").map(Number);
    process.exit(major > 20 || (major === 20 && minor >= 19) ? 0 : 1)'
  if has npm && has node && node -e "$is_new_enough"; then
    return 0
  fi
  from_conda_forge node-22 nodejs=22 || return 1
  node_path="$cache/node-22/bin:$PATH"
}

# No registry that we use has a Chromium, so it is only looked for.
provide_chromium() {
  [ -n "${RECOV_TEST_CHROMIUM:-}" ] || has chromium || has chromium-browser || has google-chrome
}

# Whether a process may mount a file system that only it sees.
provide_private_mount() {
  mount_point=$(mktemp -d) || return 1
  unshare --map-root-user --mount mount -t tmpfs none "$mount_point" >/dev/null 2>&1
  mounted=$?
  rmdir "$mount_point"
  return $mounted
}

# Prints the release and the home of the newest JDK in RECOV_TEST_JDKS.
newest_jdk() {
  echo "$RECOV_TEST_JDKS" | tr : '\n' | while read -r home; do
    [ -x "$home/bin/javac" ] && [ -f "$home/release" ] || continue
    echo "$(sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$home/release") $home"
  done | sort -n | tail -n 1
}

# has_jdk RELEASE
has_jdk() {
  newest_release=$(newest_jdk | cut -d ' ' -f 1)
  [ "${newest_release:-0}" -ge "$1" ]
}

# Unless the user has set RECOV_TEST_JDKS, sets it to the JDKs that tests/src/jdk.rs would find,
# and adds a new one if they are all older.
provide_jdks() {
  [ -n "${RECOV_TEST_JDKS:-}" ] && return 0
  home_on_path=$(java -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java\.home = //p')
  RECOV_TEST_JDKS=$(printf '%s:' /usr/lib/jvm/*)$home_on_path
  if ! has_jdk $NEWEST_JDK && from_conda_forge jdk-$NEWEST_JDK openjdk=$NEWEST_JDK; then
    RECOV_TEST_JDKS="$RECOV_TEST_JDKS:$cache/jdk-$NEWEST_JDK/lib/jvm"
  fi
  export RECOV_TEST_JDKS
}

# provide NEED
# Succeeds if the need is met. Otherwise sets advice to what would meet it.
# shellcheck disable=SC2034
provide() {
  case $1 in
  gradle)
    advice="install Gradle, or micromamba so that it can be fetched"
    provide_gradle
    ;;
  node)
    advice="install Node 20.19 or later with npm, or micromamba so that it can be fetched"
    provide_node
    ;;
  chromium)
    advice="install Chromium or Chrome, or name it in RECOV_TEST_CHROMIUM"
    provide_chromium
    ;;
  jdk_*)
    advice="install JDK ${1#jdk_} or later in /usr/lib/jvm or add it to RECOV_TEST_JDKS, or install micromamba so that it can be fetched"
    has_jdk "${1#jdk_}"
    ;;
  private_mount)
    advice="install unshare and mount (util-linux), and allow user namespaces"
    provide_private_mount
    ;;
  *)
    echo "run-tests: a test needs \`$1\`, which scripts/test-tools.sh does not know" >&2
    exit 2
    ;;
  esac
}
