name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: {distribution: temurin, java-version: 25}
      - uses: actions/setup-go@v5
        with: {go-version: stable, cache: false}
      - uses: mamba-org/setup-micromamba@v2
        with: {init-shell: none}
      # The testbed needs root. With DOCKER_HOST, the Quarkus tests run on k3s.
      - run: sudo --preserve-env env "PATH=$PATH" .ci/run
        env:
          DOCKER_HOST: unix:///var/run/docker.sock
