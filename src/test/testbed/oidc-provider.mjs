// A certified OpenID provider on loopback. Its development form takes any name and password.
//   node oidc-provider.mjs MODULES PORT REDIRECT_URI CLIENT_SECRET
import { createRequire } from "node:module";

const [modules, port, callback, secret] = process.argv.slice(2);
const { default: Provider } = await import(createRequire(`${modules}/`).resolve("oidc-provider"));

new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "moorgate", client_secret: secret, redirect_uris: [callback] }],
  pkce: { required: () => true },
  claims: { profile: ["preferred_username"], groups: ["groups"] },
  // As with Okta, all but `sub` is in userinfo only.
  findAccount: (_, name) => ({
    accountId: name,
    claims: () => ({ sub: name, preferred_username: name, groups: name === "guest" ? [] : ["developers"] }),
  }),
}).listen(port, "127.0.0.1");
