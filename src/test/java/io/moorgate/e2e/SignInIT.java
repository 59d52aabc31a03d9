package io.moorgate.e2e;

import io.moorgate.testbed.Chromium;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;

@Tag("e2e")
class SignInIT extends SignInContract {
  @AutoClose static Daemon provider;

  @BeforeAll
  static void start() {
    int port = Ports.free();
    provider =
        Program.of(
                "node",
                "src/test/testbed/oidc-provider.mjs",
                Program.TOOLS.resolve("oidc-provider"),
                port,
                CALLBACK,
                CLIENT_SECRET)
            .start("oidc-provider")
            .awaitPort(port);
    startMoorgate("http://127.0.0.1:" + port, "[profile, groups]");
  }

  @Override
  void signInAtProvider(String name) {
    browser.type("[name=login]", name).type("[name=password]", "any" + Chromium.ENTER);
    browser.awaitText("Authorize");
    browser.click("button[type=submit]");
  }
}
