# shellcheck shell=bash
# What the launchers in this folder share. Each sources it, calls `prepare`, and ends with `launch`.
# Standard input and output belong to the program: nothing here reads the one or writes the other.
# When all is built, the only process that this file starts before the JVM is one `find`.

set -euo pipefail

root=${BASH_SOURCE[0]%/bin/launch.sh}
# JVM warnings go to standard output unless told otherwise. Chronicle Core uses sun.misc.Unsafe.
jvm_options=(-Xlog:disable -XX:+DisplayVMOutputToStderr -Dsun.misc.unsafe.memory.access=allow)

fail() {
    printf '%s: %s\n' "${0##*/}" "$1" >&2
    exit 1
}

find_java() {
    if [[ -n ${JAVA_HOME:-} ]]; then
        java=$JAVA_HOME/bin/java
        [[ -x $java ]] || fail "there is no $java. Set JAVA_HOME to Java 17 or later, or unset it."
    else
        hash java 2>/dev/null || fail "cannot find java. Install Java 17 or later, or set JAVA_HOME."
        java=$(hash -t java)
    fi
}

# The JVM opens only the files whose names its locale can spell, which in the C locale means ASCII.
widen_locale() {
    if [[ "$*$root$PWD${SLIPRING_DIR:-}" == *[^[:print:]]* ]]; then
        { export LC_ALL=C.UTF-8; } 2>/dev/null
    fi
}

# lock -x|-n: locks descriptor 9 until the calling subshell ends, however it ends.
lock() {
    if hash flock 2>/dev/null; then
        flock "$1" 9
    fi
}

# is_fresh JAR MODULE: whether the jar is newer than all that goes into it. A deleted file shows in its folder's time.
is_fresh() {
    local pom folder inputs=("$root/pom.xml")
    [[ -f $1 ]] || return 1
    for pom in "$root"/*/pom.xml; do
        folder=${pom%/*}
        case ${folder##*/} in
            "$2") ;;
            cli | examples | perf | stress) continue ;;
        esac
        inputs+=("$pom")
        [[ ! -d $folder/src/main ]] || inputs+=("$folder/src/main")
    done
    [[ -z $(find "${inputs[@]}" -newer "$1" -print -quit) ]]
}

# build MODULE: makes $jar. It is renamed into place, so a JVM that is running keeps the one that it opened.
build() {
    local name=${jar##*/} folder=${jar%/*}
    local packaged=$root/$1/target/$name
    if ! mkdir -p "$folder" 2>/dev/null || [[ ! -w $folder ]]; then
        fail "$jar is missing or out of date, and $root is read-only. Run this once as its owner."
    fi
    (
        lock -x
        is_fresh "$jar" "$1" && exit
        # The jar gets the time at which the build began, so that an edit made during it is not missed.
        touch "$jar.began"
        # What `mvn package` left will do, unless it is still being written.
        if ! { is_fresh "$packaged" "$1" && cp "$packaged" "$jar.new" && "$java" -jar "$jar.new" --version &>/dev/null; }; then
            hash mvn 2>/dev/null || fail "cannot build $name: there is no mvn. Install Maven 3.8 or later."
            printf '%s: building %s\n' "${0##*/}" "$name"
            cd "$root"
            mvn -B -q -Dstyle.color=never -Dquick -Dlauncher -Dmaven.test.skip -pl "$1" -am package 9>&- &>"$jar.log" ||
                { cat "$jar.log" && fail "the build of $name failed."; }
            mv -f "$1/target/launcher/$name" "$jar.new"
        fi
        touch -r "$jar.began" "$jar.new"
        mv -f "$jar.new" "$jar"
    ) </dev/null >&2 9>"$folder/build.lock"
}

# prepare MODULE JAR_NAME [ARGUMENT...]: sets $java and $jar, in a checkout or in an unpacked archive.
prepare() {
    widen_locale "$@"
    find_java
    if [[ -f $root/pom.xml ]]; then
        jar=$root/target/bin/$2
        is_fresh "$jar" "$1" || build "$1"
    else
        jar=$root/lib/$2
        [[ -f $jar ]] || fail "there is no $jar. Unpack the archive again, and link to this file rather than copy it."
    fi
}

# launch [ARGUMENT...]: becomes the JVM, so that signals reach it.
launch() {
    local extra
    read -ra extra <<<"${SLIPRING_JAVA_OPTS:-}"
    exec "$java" "${jvm_options[@]}" ${extra[@]+"${extra[@]}"} -jar "$jar" "$@"
}
