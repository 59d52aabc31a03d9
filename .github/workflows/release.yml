# The logic is in src/main/release, which `.ci/extended release` runs against a local registry.
name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
concurrency: release-${{ github.ref }}
env:
  TAG: ${{ github.ref_name }}
  REPOSITORY: ghcr.io/${{ github.repository }}
  MOORGATE_TOOLS: /tmp/tools
jobs:
  test:
    uses: ./.github/workflows/ci.yml

  # An image's AOT cache comes from running the program, so each architecture needs a machine of its own.
  build:
    strategy:
      matrix:
        include:
          - {architecture: amd64, runner: ubuntu-24.04, parts: archive image chart}
          - {architecture: arm64, runner: ubuntu-24.04-arm, parts: image}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: ./.github/actions/toolchain
      - if: contains(matrix.parts, 'chart')
        run: src/test/testbed/build-tools helm && echo "$MOORGATE_TOOLS/bin" >>"$GITHUB_PATH"
      - run: src/main/release/build "$TAG" "$REPOSITORY" target/release ${{ matrix.parts }}
      - name: Run the image, from its AOT cache
        run: |
          image=$(docker load --quiet --input target/release/images/${{ matrix.architecture }}.tar | sed 's/^Loaded image: //')
          docker run --rm --env JAVA_TOOL_OPTIONS=-XX:AOTMode=on "$image" --version
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.architecture }}
          path: target/release
          if-no-files-found: error

  native:
    strategy:
      matrix:
        include:
          - {platform: linux-amd64, runner: ubuntu-24.04, parts: executable native-image}
          - {platform: linux-arm64, runner: ubuntu-24.04-arm, parts: executable native-image}
          - {platform: darwin-arm64, runner: macos-15, parts: executable}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: graalvm/setup-graalvm@v1
        with: {distribution: mandrel, java-version: 25}
      # Mandrel's builder image links against a glibc that is older than the runner's and the base image's.
      - if: runner.os == 'Linux'
        run: echo QUARKUS_NATIVE_CONTAINER_BUILD=true >>"$GITHUB_ENV"
      - if: runner.os == 'macOS'
        run: brew install bash coreutils && echo "$(brew --prefix coreutils)/libexec/gnubin" >>"$GITHUB_PATH"
      - run: src/main/release/build "$TAG" "$REPOSITORY" target/release ${{ matrix.parts }}
      - name: Get a token from the executable
        run: |
          tar -xzf target/release/files/*.tar.gz -C "$RUNNER_TEMP" && cd "$RUNNER_TEMP"
          ./moorgate serve --listen 127.0.0.1:8080 &
          curl --fail --retry 10 --retry-connrefused --output /dev/null http://127.0.0.1:8080/token
          kill $!
      - name: Run the image
        if: runner.os == 'Linux'
        run: |
          image=$(docker load --quiet --input target/release/images/*.tar | sed 's/^Loaded image: //')
          docker run --rm "$image" --version
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: target/release
          if-no-files-found: error

  publish:
    needs: [test, build, native]
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    permissions:
      contents: write
      packages: write
    steps:
      - uses: actions/checkout@v4
        with: {persist-credentials: false}
      - uses: ./.github/actions/toolchain
      - run: src/test/testbed/build-tools crane helm && echo "$MOORGATE_TOOLS/bin" >>"$GITHUB_PATH"
      - uses: actions/download-artifact@v4
        with: {path: target/release, merge-multiple: true}
      - name: Push the images and the chart
        env:
          TOKEN: ${{ github.token }}
          RELEASE_DOWNLOADS: ${{ github.server_url }}/${{ github.repository }}/releases/download/${{ github.ref_name }}
        run: |
          crane auth login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$TOKEN"
          src/main/release/publish "$TAG" "$REPOSITORY" target/release >target/notes.md
      - name: Make the release's page
        env:
          GH_TOKEN: ${{ github.token }}
        run: >-
          gh release create "$TAG" target/release/files/* --verify-tag
          --notes-file target/notes.md --generate-notes --prerelease=${{ contains(github.ref_name, '-') }}
