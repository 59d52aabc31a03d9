host: registry
rules:
  - subjects: [authenticated]
    actions: [pull, push]
    repositories: ["apps/*"]
  - subjects: [anyone]
    actions: [pull]
    repositories: ["public/*"]
mirrors:
  docker.io: {}
