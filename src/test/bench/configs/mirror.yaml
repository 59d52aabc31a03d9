host: 127.0.0.1:@FRONT@
url: http://127.0.0.1:@FRONT@
rules:
  - {subjects: [anyone], actions: [pull], repositories: ["up.test/**"]}
  - {subjects: [user:alice], actions: [pull, push], repositories: ["apps/**"]}
mirrors:
  up.test: {url: "@UPSTREAM@"}
