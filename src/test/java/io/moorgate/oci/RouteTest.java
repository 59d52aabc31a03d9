package io.moorgate.oci;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RouteTest {
  private static final String TABLE =
      """
      GET,HEAD manifests/latest pull
      GET,HEAD manifests/sha256:ab pull
      GET,HEAD blobs/sha256:ab pull
      GET,HEAD tags/list pull
      GET,HEAD referrers/sha256:ab pull
      PUT manifests/latest pull,push
      PUT manifests/sha256:ab pull,push
      POST blobs/uploads/ pull,push
      PATCH,PUT,GET,HEAD,DELETE blobs/uploads/1f-2e pull,push
      DELETE manifests/latest delete
      DELETE manifests/sha256:ab delete
      DELETE blobs/sha256:ab delete
      """;
  private static final List<String[]> ROWS = TABLE.lines().map(row -> row.split(" ", -1)).toList();

  @Property(seed = "1", tries = 100)
  void everyNameNeedsWhatTheTableSaysAndAllElseIsRefused(@ForAll("repositories") Repository name) {
    for (String method :
        List.of("GET", "HEAD", "PUT", "POST", "PATCH", "DELETE", "OPTIONS", "get")) {
      for (String[] route : ROWS) {
        String target = "/v2/" + name + "/" + route[1];
        ROWS.stream()
            .filter(row -> row[1].equals(route[1]) && row[0].contains(method))
            .findAny()
            .ifPresentOrElse(
                row ->
                    assertThat(needs(method, target))
                        .isEqualTo("repository:" + name + ":" + row[2]),
                () -> assertRefused(method, target));
      }
    }
  }

  @Property(seed = "1")
  void aPathThatProgramsCouldReadDifferentlyIsRefused(
      @ForAll("repositories") Repository name,
      @ForAll("disguises") String disguise,
      @ForAll int place) {
    String path = "/v2/" + name + "/manifests/latest";
    assertRefused(
        "GET",
        new StringBuilder(path)
            .insert(Math.floorMod(place, path.length() + 1), disguise)
            .toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      GET  | /v2/                                        | ''
      GET  | /v2/_catalog?n=5                            | registry:catalog:*
      POST | /v2/a/blobs/uploads/?mount=x&from=b%2Fc     | repository:a:pull,push repository:b/c:pull
      POST | /v2/a/blobs/uploads/?from=b&%66rom=c&from=b | repository:a:pull,push repository:b:pull repository:c:pull
      POST | /v2/a/blobs/uploads/?from=&from=a           | repository:a:pull,push
      """)
  void theRootTheCatalogAndMountsHaveTheirOwnNeeds(String method, String target, String scopes) {
    assertThat(needs(method, target)).isEqualTo(scopes);
  }

  @ParameterizedTest
  @CsvSource({
    "GET, ''",
    "GET, /",
    "GET, /v1/a/tags/list",
    "POST, /v2/",
    "DELETE, /v2/_catalog",
    "GET, /v2/tags/list",
    "GET, /v2/A/tags/list",
    "GET, /v2/a/blobs/latest",
    "GET, /v2/a/blobs/uploads/..",
    "POST, /v2/blobs/uploads/",
    "POST, /v2/a/blobs/uploads/?x=1;from=b",
    "POST, /v2/a/blobs/uploads/?x=#&from=b",
    "POST, /v2/a/blobs/uploads/?from=../b",
    "POST, /v2/a/blobs/uploads/?from=%zz",
    "POST, /v2/a/blobs/uploads/?x=%+1",
    "POST, /v2/a/blobs/uploads/?x=%٣٣"
  })
  void whatIsNoRouteIsRefused(String method, String target) {
    assertRefused(method, target);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "application/x-www-form-urlencoded",
        "Multipart/Form-Data; boundary=x",
        "multİpart/form-data"
      })
  void anUploadCannotStartWithAForm(String type) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Route.parse("POST", "/v2/a/blobs/uploads/", List.of("text/plain", type)))
        .withMessageContaining("form body");
  }

  @Test
  void anyOtherTypeInAsciiMayStartAnUpload() {
    assertThat(Route.parse("POST", "/v2/a/blobs/uploads/", List.of("a/b; c=~")).needs()).hasSize(1);
  }

  @Provide
  Arbitrary<Repository> repositories() {
    return Names.repositories();
  }

  @Provide
  Arbitrary<String> disguises() {
    return Arbitraries.of(
        "//", "/./", "/../", "%2F", "%2e", "%61", "\\", ";", "#", " ", "\n", "\0", "é");
  }

  private static String needs(String method, String target) {
    return Scope.join(Route.parse(method, target, List.of("application/octet-stream")).needs());
  }

  private static void assertRefused(String method, String target) {
    assertThatIllegalArgumentException()
        .as(method + " " + target)
        .isThrownBy(() -> needs(method, target));
  }
}
