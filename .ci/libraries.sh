# shellcheck shell=bash
# Installs the libraries into a Maven repository of their own, for checks that use them as a user's project does.
# Checks that are given the same $CI_REPOSITORY, a path that does not exist at first, install them once between them.
# shellcheck source=.ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

repository=${CI_REPOSITORY:-$scratch/repository}

maven() {
    command mvn -B -q -Dstyle.color=never -Dmaven.repo.local="$repository" "$@"
}

if [[ ! -d $repository ]]; then
    # The repository borrows all that the user's has downloaded, but nothing under dev/, where ours goes.
    mkdir "$repository"
    for group in "$HOME"/.m2/repository/*; do
        [[ ! -d $group || $group == */dev ]] || ln -s "$group" "$repository"
    done
    maven -Dquick -Plibrary-jars -Dmaven.test.skip -pl broker,recording,service -am install
fi
