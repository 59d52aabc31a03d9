package io.moorgate.migration;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.Config;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.oci.Host;
import io.moorgate.policy.Policy;
import io.moorgate.text.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

/** Holds converted rules against a model of how docker_auth matches. */
class AclRulesTest {
  private static final String ANY = "(absent)";
  private static final String SERVICE = "Docker registry";
  private static final List<String> ACCOUNTS = List.of("", "ann", "ci-1", "a.n", "x/y", "\\E.*");
  private static final List<String> ADDRESSES =
      List.of("10.1.2.3", "10.1.2.2", "11.0.0.1", "2001:db8::1");
  private static final List<String> NAMES =
      List.of(
          "ann", "ann/app", "ann/app/x", "a.n/app", "ci-1/app", "pub/app", "x/y/app", "catalog");

  private record Entry(String account, String name, String more, List<String> actions) {
    String yaml() {
      String match =
          Stream.of("account: '" + account + "'", "name: '" + name + "'", more)
              .filter(field -> !field.contains(ANY))
              .collect(joining(", "));
      List<String> quoted = actions.stream().map(action -> "'" + action + "'").toList();
      return "- {match: {" + match + "}, actions: " + quoted + "}\n";
    }

    /** {@code labelled} decides what only docker_auth can know. */
    boolean matches(String caller, String type, String resource, String address, boolean labelled) {
      boolean rest =
          switch (more) {
            case ANY, "service: 'Docker *'" -> true;
            case "service: other" -> false;
            case "ip: 10.0.0.0/8" -> address.startsWith("10.");
            case "ip: 10.1.2.3" -> address.equals("10.1.2.3");
            case "ip: '2001:db8::/32'" -> address.startsWith("2001:db8:");
            case "labels: {team: a}" -> labelled;
            default -> more.equals("type: " + type);
          };
      return rest && like(account, caller, caller) && like(name, resource, caller);
    }
  }

  private static boolean like(String pattern, String value, String caller) {
    String text = pattern.replace("${account}", caller.replaceAll("[\\\\.*]", "\\\\$0"));
    if (text.length() > 2 && text.startsWith("/") && text.endsWith("/")) {
      return Pattern.compile(text.substring(1, text.length() - 1)).matcher(value).find();
    }
    return pattern.equals(ANY) || glob(text, value);
  }

  private static boolean glob(String pattern, String value) {
    if (pattern.isEmpty()) {
      return value.isEmpty();
    }
    boolean inSegment = !value.isEmpty() && value.charAt(0) != '/';
    if (pattern.startsWith("*")) {
      return glob(pattern.substring(1), value) || (inSegment && glob(pattern, value.substring(1)));
    }
    int end = pattern.startsWith("[") ? pattern.indexOf(']') + 1 : pattern.startsWith("\\") ? 2 : 1;
    String head = pattern.substring(0, end);
    boolean first =
        !value.isEmpty()
            && (head.equals("?")
                ? inSegment
                : head.startsWith("[")
                    ? value.substring(0, 1).matches(head)
                    : head.endsWith(value.substring(0, 1)));
    return first && glob(pattern.substring(end), value.substring(1));
  }

  private static boolean original(
      List<Entry> acl,
      String caller,
      Action action,
      String name,
      String address,
      boolean labelled) {
    boolean catalog = action == Action.CATALOG;
    return acl.stream()
        .filter(
            e ->
                e.matches(
                    caller,
                    catalog ? "registry" : "repository",
                    catalog ? "catalog" : name,
                    address,
                    labelled))
        .findFirst()
        .filter(
            e ->
                e.actions.equals(List.of("*"))
                    || e.actions.contains(catalog ? "*" : action.toString()))
        .isPresent();
  }

  private static Arbitrary<List<Entry>> acls(List<String> oddNames, List<String> oddConditions) {
    var names =
        new ArrayList<>(
            List.of(
                ANY,
                ANY,
                "*",
                "**",
                "*/*",
                "ann/*",
                "pub/app",
                "catalog",
                "a?n/*",
                "[a-c]*/app",
                "a.n/*",
                "/app/",
                "/^ann/.*$/",
                "${account}",
                "${account}/*",
                "${account}*",
                "/^${account}/.+/",
                "Ann"));
    names.addAll(oddNames);
    var conditions =
        new ArrayList<>(
            List.of(
                ANY,
                ANY,
                ANY,
                ANY,
                "type: registry",
                "type: repository",
                "service: other",
                "service: 'Docker *'"));
    conditions.addAll(oddConditions);
    return Combinators.combine(
            Arbitraries.of(ANY, "", "*", "/.+/", "/.*/", "ann", "a.n", "ci-*", "/n$/", "x/y"),
            Arbitraries.of(names),
            Arbitraries.of(conditions),
            Arbitraries.of("pull", "push", "delete", "*").list().ofMaxSize(2))
        .as(Entry::new)
        .list()
        .ofMinSize(2)
        .ofMaxSize(6);
  }

  @Provide
  Arbitrary<List<Entry>> common() {
    return acls(List.of(), List.of("ip: 10.0.0.0/8", "ip: 10.1.2.3", "ip: '2001:db8::/32'"));
  }

  @Provide
  Arbitrary<List<Entry>> any() {
    return acls(
        List.of("[^p]*", "/${account}/", "ann/app ", "/^[a-z]+/${account}/"),
        List.of("ip: 10.0.0.0/8", "labels: {team: a}"));
  }

  @Property(seed = "1", tries = 80)
  void nothingIsGrantedThatTheOriginalMightRefuse(
      @ForAll("any") List<Entry> acl, @ForAll boolean strangers) {
    DockerAuth converted = convert(acl, strangers);
    for (String address : ADDRESSES) {
      assertThat(granted(converted, address))
          .isSubsetOf(grantedByOriginal(acl, strangers, address, true))
          .isSubsetOf(grantedByOriginal(acl, strangers, address, false));
    }
  }

  @Property(seed = "1", tries = 120)
  void commonEntriesAreCarriedExactly(
      @ForAll("common") List<Entry> acl, @ForAll boolean strangers) {
    DockerAuth converted = convert(acl, strangers);

    assertThat(converted.omissions()).isEmpty();
    for (String address : ADDRESSES) {
      assertThat(granted(converted, address))
          .isEqualTo(grantedByOriginal(acl, strangers, address, true));
    }
  }

  @Test
  void whiteSpaceIsPartOfAPatternAndOfAnAction() {
    var acl =
        List.of(
            new Entry("ann", "ann/app ", ANY, List.of("push")),
            new Entry("ann", "ann/app", ANY, List.of("pull", "delete ")));
    assertThat(granted(convert(acl, false)))
        .containsExactly(new Question("ann", Action.PULL, "ann/app"));
  }

  @Test
  void anAccountTooLongForASubjectIsAnOmission() {
    DockerAuth converted =
        convert(List.of(new Entry("a".repeat(255), ANY, ANY, List.of("pull"))), false);
    assertThat(converted.omissions()).singleElement().asString().contains("cannot be written");
    assertThat(granted(converted)).isEmpty();
  }

  private static DockerAuth convert(List<Entry> acl, boolean strangers) {
    String text =
        "token: {issuer: old}\n"
            + (strangers ? "users: {'': {}}\n" : "")
            + acl.stream().map(Entry::yaml).collect(joining("", "acl:\n", ""));
    return DockerAuth.convert(
        new TextFile("auth.yml", text),
        new DockerAuth.Registry(Host.parse("r.example"), Optional.empty(), Optional.of(SERVICE)));
  }

  private record Question(String caller, Action action, String name) {}

  private static Stream<Question> questions() {
    return ACCOUNTS.stream()
        .flatMap(
            caller ->
                Action.onRegistry().stream()
                    .flatMap(a -> NAMES.stream().map(name -> new Question(caller, a, name))));
  }

  private static List<Question> grantedByOriginal(
      List<Entry> acl, boolean strangers, String address, boolean labelled) {
    return questions()
        .filter(q -> strangers || !q.caller.isEmpty())
        .filter(q -> original(acl, q.caller, q.action, q.name, address, labelled))
        .toList();
  }

  private static List<Question> granted(DockerAuth converted) {
    return granted(converted, "");
  }

  private static List<Question> granted(DockerAuth converted, String address) {
    Policy policy = Config.parse(new TextFile(Config.FILE, converted.config())).policy();
    return questions()
        .filter(
            q -> {
              Identity caller =
                  q.caller.isEmpty() ? new Identity.Anonymous() : new Identity.User(q.caller);
              return policy.decide(caller, address, q.action, q.name).allowed();
            })
        .toList();
  }
}
