# shellcheck shell=bash disable=SC2034
# What `build` and `publish` make of their first three arguments: TAG REPOSITORY FOLDER.

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

tag=$1
version=${tag#v}
# A registry takes no capitals, and the name of a repository on GitHub may have some.
repository=${2,,}
image=$repository:$version
native_image=$image-native
charts=oci://$repository/charts
folder=$(realpath --canonicalize-missing -- "$3")

archive=$folder/files/moorgate-$version.tar.gz
sbom=$folder/files/moorgate-$version.cdx.json
chart=$folder/files/moorgate-$version.tgz
krew=$folder/files/krew.yaml

# The archive of the native executable for a platform such as linux-amd64.
executable_for() { echo "$folder/files/moorgate-$version-$1.tar.gz"; }

[[ $tag =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ && $tag != *-SNAPSHOT ]] ||
  fail "$tag is not the tag of a release, such as v1.2.3 or v1.2.3-rc.1"
# With no host, a name is one on Docker Hub, which a stranger could own.
[[ $repository =~ ^[a-z0-9-]+((\.[a-z0-9-]+)+(:[0-9]+)?|:[0-9]+)(/[a-z0-9]+((\.|__?|-+)[a-z0-9]+)*)+$ ]] ||
  fail "$2 is not a repository with its host and no tag, such as ghcr.io/OWNER/moorgate"
