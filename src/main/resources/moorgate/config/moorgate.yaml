# Edits take effect within two seconds. `moorgate check` finds mistakes.

# The registry, as it is written in image names.
host: {{host}}
# Where clients reach /token.
url: {{url}}

# Pages at /ui/, where people see their images and look after their own tokens.
console: true
# /v2/_catalog shows each caller the repositories that they may pull.
catalog: filtered

# With no rules, users may do everything and strangers nothing. For example:
#
# groups:
#   developers: [alice, bob]
#
# rules:
#   - subjects: [user:admin]
#     actions: [pull, push, delete, catalog]
#     repositories: ["**"]
#     apps: [moorgate-status]    # the console's page Status
#   - subjects: [group:developers]
#     actions: [pull, push]
#     repositories: ["apps/*", "${user}/**"]
#   - subjects: [anyone]
#     actions: [pull]
#     repositories: ["public/**"]
