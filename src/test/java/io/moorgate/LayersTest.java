package io.moorgate;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.moorgate.store.Store;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayersTest {
  /** Top first. docs/architecture.md says what each package is for. */
  private static final List<String> ROWS =
      List.of(
          "cli",
          "server",
          "api",
          "realm gate admission mirror catalog console kubelet",
          "web",
          "doctor lifecycle inventory",
          "controller install transfer migration",
          "recipes",
          "access injection",
          "login",
          "store cache archive tunnel",
          "registry cluster",
          "http",
          "config",
          "policy",
          "identity keys",
          "oci",
          "threads os",
          "text");

  private static final JavaClasses PROGRAM =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("io.moorgate");

  @Test
  void everyClassIsInARow() {
    classes().should().resideInAnyPackage(patterns(packagesIn(ROWS))).check(PROGRAM);
  }

  @Test
  void aPackageImportsOnlyFromRowsBelowItsOwn() {
    for (int row = 0; row < ROWS.size(); row++) {
      List<String> notBelow = ROWS.subList(0, row + 1);
      for (String name : packagesIn(List.of(ROWS.get(row))).toList()) {
        noClasses()
            .that()
            .resideInAnyPackage(patterns(Stream.of(name)))
            .should()
            .dependOnClassesThat()
            .resideInAnyPackage(patterns(packagesIn(notBelow).filter(other -> !other.equals(name))))
            .allowEmptyShould(true)
            .check(PROGRAM);
      }
    }
  }

  @Test
  void configAndAllBelowItArePlainJava() {
    noClasses()
        .that()
        .resideInAnyPackage(patterns(packagesIn(ROWS.subList(ROWS.indexOf("config"), ROWS.size()))))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.vertx..",
            "io.fabric8..",
            "io.quarkus..",
            "jakarta.enterprise..",
            "jakarta.inject..",
            "jakarta.ws..")
        .check(PROGRAM);
  }

  @Test
  void onlyTheConnectionLimitsReachBelowVertx() {
    noClasses()
        .that()
        .resideOutsideOfPackage("io.moorgate.server.limits")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.vertx..impl..", "io.vertx..internal..", "io.netty.channel")
        .check(PROGRAM);
  }

  @Test
  void nobodyAsksWhichStoreItHas() {
    assertThat(PROGRAM.stream().flatMap(type -> type.getInstanceofChecks().stream()))
        .isNotEmpty()
        .filteredOn(check -> check.getRawType().isAssignableTo(Store.class))
        .isEmpty();
  }

  private static Stream<String> packagesIn(List<String> rows) {
    return rows.stream().flatMap(row -> Stream.of(row.split(" ")));
  }

  private static String[] patterns(Stream<String> packages) {
    return packages.map(name -> "io.moorgate." + name + "..").toArray(String[]::new);
  }
}
