version: 0.1
log: {level: warn, accesslog: {disabled: true}}
storage: {filesystem: {rootdirectory: "@WORK@/peer"}}
http: {addr: "127.0.0.1:@PORT@"}
proxy: {remoteurl: "@UPSTREAM@"}
