package io.moorgate.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Route;
import io.moorgate.oci.Scope;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The input's lines are a method, a target and a content type. What is accepted must need all that
 * a model of Distribution's router would touch.
 */
final class RouteFuzzer {
  private static final Pattern ROUTER =
      Pattern.compile(
          "/v2/("
              + Promises.REPOSITORY
              + ")/(?:tags/list|(?:manifests|blobs|referrers)/[\\w:.+=-]+"
              + "|(blobs/uploads/)[\\w.=-]*)");
  private static final Pattern UNCLEAN = Pattern.compile("//|/\\.\\.?(?:/|$)|[^!-~]|[%\\\\;#]");

  private RouteFuzzer() {}

  static boolean accepts(byte[] input) {
    List<String> lines = Promises.lines(input, 3);
    String method = lines.get(0);
    String type = lines.get(2);
    Optional<Route> route =
        Promises.attempt(() -> Route.parse(method, lines.get(1), List.of(type)));
    if (route.isEmpty()) {
      return false;
    }
    String[] target = lines.get(1).split("\\?", 2);
    assertThat(target[0]).doesNotContainPattern(UNCLEAN);
    assertThat(route.get().needs())
        .containsAll(touched(method, target[0], target.length == 1 ? "" : target[1]));
    if (method.equals("POST")) {
      assertThat(type.strip().toLowerCase(Locale.ROOT))
          .doesNotStartWith("application/x-www-form-urlencoded")
          .doesNotStartWith("multipart/");
    }
    return true;
  }

  private static List<Scope> touched(String method, String path, String query) {
    if (path.equals("/v2/") || path.equals("/v2/_catalog")) {
      assertThat(method).isIn("GET", "HEAD");
      return path.equals("/v2/") ? List.of() : List.of(Scope.CATALOG);
    }
    Matcher route = ROUTER.matcher(path);
    assertThat(route.matches()).as("%s is a route", path).isTrue();
    var repository = new Repository(route.group(1));
    if (route.group(2) == null && !method.equals("PUT")) {
      assertThat(method).isIn("GET", "HEAD", "DELETE");
      return List.of(Scope.of(repository, method.equals("DELETE") ? Action.DELETE : Action.PULL));
    }
    List<Scope> touched = new ArrayList<>(List.of(Scope.of(repository, Action.PULL, Action.PUSH)));
    if (method.equals("POST")) {
      // Before Go 1.17 a semicolon ended a parameter too.
      Stream.of(query, query.replace(';', '&'))
          .flatMap(reading -> GoQuery.values(reading, "from").stream())
          .filter(from -> !from.isEmpty() && !from.equals(repository.name()))
          .forEach(from -> touched.add(Scope.of(new Repository(from), Action.PULL)));
    }
    return touched;
  }
}
