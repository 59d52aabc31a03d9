# The users and rules of moorgate.yaml.
server:
  addr: 127.0.0.1:@PORT@
token:
  issuer: moorgate
  expiration: 300
  certificate: @WORK@/main/signing/tls.crt
  key: @WORK@/docker_auth.key
users:
  alice: {password: "@HASH@"}
  "": {}
acl:
  - match: {account: "/.+/", name: "apps/*"}
    actions: [pull, push]
  - match: {name: "public/*"}
    actions: [pull]
