package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.unboundid.ldap.sdk.Entry;
import com.unboundid.ldap.sdk.LDAPConnection;
import com.unboundid.ldap.sdk.LDAPException;
import com.unboundid.ldap.sdk.Modification;
import com.unboundid.ldap.sdk.ModificationType;
import io.moorgate.testbed.Curl;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Samba;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The manual's recipe for Active Directory, against Samba. Its first server is down. */
@Tag("extended")
class ActiveDirectoryIT {
  private static final int MANY_GROUPS = 1015;
  private static final int DOWN = Ports.free();
  private static final String PERSON = "userAccountControl: 512";
  private static final String MACHINE = "userAccountControl: 4096";

  @TempDir static Path work;
  static Samba samba;
  static Daemon controller;
  static LDAPConnection admin;
  static Path state;
  static Replica moorgate;

  @BeforeAll
  static void start() throws Exception {
    samba = Samba.provision(work);
    samba.tool("domain", "passwordsettings", "set", "--account-lockout-threshold=2");
    controller = samba.start();
    admin = samba.connectAs("Administrator");
    for (String name : List.of("moorgate", "carol", "dave", "joiner", "forgetful", "changer")) {
      account(name, "user", PERSON);
    }
    account("disabled", "user", "userAccountControl: 514");
    account("expired", "user", PERSON, "accountExpires: 130000000000000000");
    account("must-change", "user", PERSON, "pwdLastSet: 0");
    account("laptop$", "computer", MACHINE);
    account("managed$", "msDS-ManagedServiceAccount", MACHINE);
    account(
        "farm$", "msDS-GroupManagedServiceAccount", MACHINE, "msDS-ManagedPasswordInterval: 30");

    group("Builders", "carol");
    group("Engineering", "Builders");
    group("Staff", "Domain Users");
    group("Contractors", "dave");
    group("External", "Contractors");
    String number =
        admin
            .getEntry(dn("Contractors"), "primaryGroupToken")
            .getAttributeValue("primaryGroupToken");
    admin.modify(dn("dave"), new Modification(ModificationType.REPLACE, "primaryGroupID", number));

    state = Disk.folder(work, "state");
    Disk.write(work.resolve("bind-password"), Site.passwordOf("moorgate"));
    Disk.write(state.resolve("moorgate.yaml"), config(recipe()));
    moorgate = Site.inDirectory(state).serve();
  }

  @AfterAll
  static void stop() throws Exception {
    for (AutoCloseable started : new AutoCloseable[] {moorgate, admin, controller}) {
      if (started != null) {
        started.close();
      }
    }
  }

  @BeforeEach
  void useTheRecipe() {
    use(recipe());
  }

  @Test
  void aUserHasNestedGroupsAndThePrimaryOneWithThoseThatItIsIn() {
    assertThat(groupsOf("carol"))
        .containsExactlyInAnyOrder("Builders", "Engineering", "Domain%20Users", "Staff", "Users");
    assertThat(groupsOf("dave")).contains("Contractors", "External").doesNotContain("Builders");
    assertThat(moorgate.gate(Site.basic("dave"), "GET", "/v2/web/manifests/1")).isEqualTo(200);
    assertThat(moorgate.gate(Site.basic("carol"), "GET", "/v2/web/manifests/1")).isEqualTo(403);
  }

  @Test
  void withoutTheChainRuleThePrimaryGroupCountsAndNestingDoesNot() {
    for (String ldap :
        List.of(withoutGroups(), recipe().replace(":1.2.840.113556.1.4.1941:", ""))) {
      use(ldap);
      assertThat(groupsOf("carol")).containsExactlyInAnyOrder("Builders", "Domain%20Users");
    }
  }

  @Test
  void thePrimaryGroupMustPassTheRestOfTheFilterAndLieInTheBase() {
    use(recipe().replace("(objectClass=group)", "(cn=B*)"));
    assertThat(groupsOf("carol")).containsExactly("Builders");

    use(recipe().replace("groups:\n    base: ", "groups:\n    base: cn=Builtin,"));
    assertThat(groupsOf("carol")).containsExactly("Users");
  }

  @Test
  void aUserInAsManyGroupsAsAWindowsTokenHoldsHasThemAll() throws LDAPException {
    for (int i = 0; i < MANY_GROUPS; i++) {
      group("project-" + i, "joiner");
    }
    for (String ldap : List.of(recipe(), withoutGroups())) {
      use(ldap);
      assertThat(groupsOf("joiner"))
          .filteredOn(name -> name.startsWith("project-"))
          .hasSize(MANY_GROUPS);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"laptop$", "managed$", "farm$"})
  void aMachineGetsInOnlyByAFilterThatAsksForMachines(String account) {
    assertThat(moorgate.login(Site.basic(account))).isEqualTo(401);

    use(recipe().replace("sAMAccountType=805306368", "objectClass=user"));
    assertThat(moorgate.login(Site.basic(account))).isEqualTo(401);
    assertThat(moorgate.login(Site.basic("carol"))).isEqualTo(200);

    use(recipe().replace("sAMAccountType=805306368", "objectClass=computer"));
    assertThat(moorgate.login(Site.basic(account))).isEqualTo(200);
  }

  @ParameterizedTest
  @ValueSource(strings = {"disabled", "expired", "must-change"})
  void anAccountThatCannotLogOnToWindowsIsRefused(String account) {
    assertThat(moorgate.login(Site.basic(account))).isEqualTo(401);
  }

  @Test
  void aLockedAccountIsRefusedAndEachWrongPasswordCountsOnce() {
    String wrong = Http.basic("forgetful", "guess");
    assertThat(moorgate.login(wrong)).isEqualTo(401);
    assertThat(moorgate.login(Site.basic("forgetful"))).isEqualTo(200);

    assertThat(Stream.of(wrong, wrong).map(moorgate::login)).containsOnly(401);
    assertThat(moorgate.login(Site.basic("forgetful"))).isEqualTo(401);
  }

  @Test
  void theOldPasswordWorksAfterAChangeUntilTheAccountIsDisabled() throws LDAPException {
    admin.modify(
        dn("changer"),
        new Modification(ModificationType.REPLACE, "unicodePwd", quoted(Site.passwordOf("new"))));
    assertThat(moorgate.login(Http.basic("changer", Site.passwordOf("new")))).isEqualTo(200);
    assertThat(moorgate.login(Site.basic("changer"))).isEqualTo(200);

    samba.tool("user", "disable", "changer");
    assertThat(moorgate.login(Site.basic("changer"))).isEqualTo(401);
  }

  @Test
  void aTokenOfOnesOwnStopsWhenTheAccountIsDisabledExpiresOrIsSomeoneElses() throws LDAPException {
    long before = moorgate.reloads();
    use("console: true\n" + recipe());
    // The second brings the key for sessions.
    await().until(() -> moorgate.reloads() > before + 1);
    account("leaver", "user", PERSON);
    var browser = new Curl(() -> Program.of("curl"), work, moorgate.url(""));
    browser.signIn("leaver");
    String token = Http.basic("leaver", browser.createToken("ci"));

    samba.tool("user", "disable", "leaver");
    assertThat(moorgate.login(token)).isEqualTo(401);
    samba.tool("user", "enable", "leaver");
    assertThat(moorgate.login(token)).isEqualTo(200);
    admin.modify(
        dn("leaver"),
        new Modification(ModificationType.REPLACE, "accountExpires", "130000000000000000"));
    assertThat(moorgate.login(token)).isEqualTo(401);

    admin.delete(dn("leaver"));
    account("leaver", "user", PERSON);
    assertThat(moorgate.login(Site.basic("leaver"))).isEqualTo(200);
    assertThat(moorgate.login(token)).isEqualTo(401);
  }

  private static List<String> groupsOf(String user) {
    return moorgate.groups(Site.basic(user), "wiki");
  }

  private static String recipe() {
    String manual = Disk.read(Path.of("docs/ldap.md"));
    int start = manual.indexOf("ldap:", manual.indexOf("## Active Directory"));
    return manual.substring(start, manual.indexOf("```", start));
  }

  private static String withoutGroups() {
    return recipe().substring(0, recipe().indexOf("  groups:"));
  }

  private static String config(String ldap) {
    return """
        host: registry.example.com
        rules:
          - {subjects: [group:External], actions: [pull], repositories: [web]}
          - {subjects: [authenticated], apps: [wiki]}
        %s
          caFile: %s
          bindPasswordFile: %s
          cache: 0s
          timeout: 1m
        """
        .formatted(
            ldap.replace("dc1.example.com", "127.0.0.1:" + DOWN)
                .replace("dc2.example.com", samba.address()),
            samba.tls().ca(),
            work.resolve("bind-password"));
  }

  private static void use(String ldap) {
    Path file = state.resolve("moorgate.yaml");
    if (!config(ldap).equals(Disk.read(file))) {
      long before = moorgate.reloads();
      Disk.write(file, config(ldap));
      await().until(() -> moorgate.reloads() > before);
    }
  }

  private static void account(String name, String type, String... attributes) throws LDAPException {
    var entry = new Entry(dn(name));
    entry.addAttribute("objectClass", type);
    entry.addAttribute("sAMAccountName", name);
    entry.addAttribute("unicodePwd", quoted(Site.passwordOf(name)));
    for (String attribute : attributes) {
      String[] pair = attribute.split(": ", 2);
      entry.addAttribute(pair[0], pair[1]);
    }
    admin.add(entry);
  }

  private static void group(String name, String member) throws LDAPException {
    var entry = new Entry(dn(name));
    entry.addAttribute("objectClass", "group");
    entry.addAttribute("member", dn(member));
    admin.add(entry);
  }

  private static byte[] quoted(String password) {
    return ('"' + password + '"').getBytes(UTF_16LE);
  }

  private static String dn(String name) {
    return "cn=" + name + ",cn=Users," + Samba.DOMAIN;
  }
}
