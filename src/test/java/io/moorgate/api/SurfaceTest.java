package io.moorgate.api;

import static com.tngtech.archunit.core.domain.JavaModifier.PROTECTED;
import static com.tngtech.archunit.core.domain.JavaModifier.PUBLIC;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.moorgate.text.Failure;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What other programs may compile against. */
class SurfaceTest {
  private static final String NAMES =
      "io\\.moorgate\\.(api\\..*|transfer\\.(ImageClient(\\$.*)?|TransferException))";
  private static final List<JavaClass> OFFERED =
      new ClassFileImporter()
              .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
              .importPackages("io.moorgate.api", "io.moorgate.transfer")
              .stream()
              .filter(type -> type.getName().matches(NAMES) && isVisible(type))
              .toList();

  @Test
  void theOfferedTypesAreThoseThatWerePromised() {
    assertThat(OFFERED)
        .map(type -> type.getName().substring("io.moorgate.".length()))
        .containsExactlyInAnyOrder(
            "api.Authenticator",
            "api.Authenticator$Outcome",
            "api.Authenticator$Accepted",
            "api.Authenticator$Refused",
            "api.Authenticator$Unavailable",
            "api.Authorizer",
            "api.Authorizer$Action",
            "api.Identity",
            "api.TokenIssuer",
            "api.TokenRealm",
            "api.TokenRealm$Response",
            "transfer.ImageClient",
            "transfer.ImageClient$Builder",
            "transfer.ImageClient$Deletion",
            "transfer.ImageClient$Description",
            "transfer.ImageClient$Format",
            "transfer.ImageClient$Progress",
            "transfer.TransferException");
  }

  @Test
  void signaturesNameOnlyOfferedTypesAndTheJdkBeyondTheOneLeakThatWasReleased() {
    assertThat(OFFERED.stream().flatMap(SurfaceTest::leaksOf))
        .containsExactly("TransferException names io.moorgate.text.Failure");
  }

  @Test
  void thatLeakLeadsToNoOther() {
    assertThat(leaksOf(new ClassFileImporter().importClass(Failure.class)))
        .containsOnly("Failure names io.moorgate.text.Failure");
  }

  private static Stream<String> leaksOf(JavaClass type) {
    return typesIn(type)
        .flatMap(named -> named.getAllInvolvedRawTypes().stream())
        .filter(named -> !named.isPrimitive() && !OFFERED.contains(named))
        .filter(named -> !named.getName().startsWith("java."))
        .map(named -> type.getSimpleName() + " names " + named.getName());
  }

  private static Stream<JavaType> typesIn(JavaClass type) {
    List<JavaType> types = new ArrayList<>(type.getInterfaces());
    type.getSuperclass().ifPresent(types::add);
    types.addAll(type.getTypeParameters());
    type.getFields().stream().filter(SurfaceTest::isVisible).forEach(f -> types.add(f.getType()));
    for (JavaCodeUnit unit : type.getCodeUnits()) {
      if (isVisible(unit)) {
        types.addAll(unit.getTypeParameters());
        types.add(unit.getReturnType());
        types.addAll(unit.getParameterTypes());
        types.addAll(unit.getExceptionTypes());
      }
    }
    return types.stream();
  }

  private static boolean isVisible(HasModifiers element) {
    return !Collections.disjoint(element.getModifiers(), Set.of(PUBLIC, PROTECTED));
  }
}
