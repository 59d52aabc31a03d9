package io.moorgate;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.moorgate.identity.Fingerprint;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.lang.reflect.Field;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a native image must be told about our code, checked without building one. */
class NativeImageTest {
  private static final String METADATA = "/META-INF/native-image/io.moorgate/moorgate/";

  /** Calls whose result differs from one process to the next. */
  private static final Pattern PER_PROCESS =
      Pattern.compile(
          "java\\.[\\w.]*(Random\\.|randomUUID|\\.now\\(|Runtime\\.|Executors\\.|Thread\\."
              + "|System\\.(getenv|getProperty|nanoTime|currentTimeMillis)).*");

  private static final JavaClasses PROGRAM =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("io.moorgate");

  @Test
  void aClassThatDrawsAKeyOrReadsItsSurroundingsIsInitialisedAtRunTime() throws IOException {
    var options = new Properties();
    options.load(new StringReader(resource(METADATA + "native-image.properties")));
    Stream<String> deferred =
        Pattern.compile("--initialize-at-run-time=(\\S+)")
            .matcher(options.getProperty("Args"))
            .results()
            .flatMap(match -> Stream.of(match.group(1).split(",")));

    assertThat(
            PROGRAM.stream()
                .flatMap(type -> type.getStaticInitializer().stream())
                .filter(initialiser -> dependsOnTheProcess(initialiser, new HashSet<>()))
                .map(initialiser -> initialiser.getOwner().getName()))
        .contains(Fingerprint.class.getName())
        .containsExactlyInAnyOrderElementsOf(
            deferred.filter(name -> name.startsWith("io.moorgate.")).toList());
  }

  private static boolean dependsOnTheProcess(JavaCodeUnit code, Set<JavaCodeUnit> seen) {
    return seen.add(code)
        && code.getCallsFromSelf().stream()
            .map(call -> call.getTarget())
            .anyMatch(
                target ->
                    PER_PROCESS.matcher(target.getFullName()).matches()
                        || (PROGRAM.contain(target.getOwner().getName())
                            && target
                                .resolveMember()
                                .filter(callee -> dependsOnTheProcess(callee, seen))
                                .isPresent()));
  }

  /** Caffeine has a class for each combination of options, and loads it by name. */
  @Test
  void theClassesOfEveryCacheAreRegistered() throws Exception {
    String registered =
        resource(METADATA + "reflect-config.json")
            + resource("/io/quarkus/caffeine/runtime/graal/CacheConstructorsFeature.class");
    List<Set<String>> combinations =
        PROGRAM.stream()
            .flatMap(type -> type.getCodeUnits().stream())
            .map(NativeImageTest::cacheOptions)
            .filter(options -> !options.isEmpty())
            .toList();

    assertThat(combinations).isNotEmpty();
    for (Set<String> options : combinations) {
      Object cache = builder(options).build().asMap();
      Field nodes =
          Class.forName("com.github.benmanes.caffeine.cache.BoundedLocalCache")
              .getDeclaredField("nodeFactory");
      nodes.setAccessible(true);
      for (Class<?> type : List.of(cache.getClass(), nodes.get(cache).getClass())) {
        assertThat(Pattern.compile(type.getName() + "\\b").matcher(registered).find())
            .as("%s, for %s, is registered", type.getName(), options)
            .isTrue();
      }
    }
  }

  private static Set<String> cacheOptions(JavaCodeUnit code) {
    return code.getMethodCallsFromSelf().stream()
        .filter(call -> call.getTargetOwner().isEquivalentTo(Caffeine.class))
        .map(call -> call.getName())
        .collect(Collectors.toSet());
  }

  private static Caffeine<Object, Object> builder(Set<String> options) {
    Caffeine<Object, Object> builder = Caffeine.newBuilder();
    for (String option : options) {
      builder =
          switch (option) {
            case "maximumSize" -> builder.maximumSize(1);
            case "maximumWeight" -> builder.maximumWeight(1);
            case "weigher" -> builder.weigher((key, value) -> 1);
            case "expireAfterAccess" -> builder.expireAfterAccess(Duration.ofDays(1));
            case "expireAfterWrite" -> builder.expireAfterWrite(Duration.ofDays(1));
            case "newBuilder", "executor", "build" -> builder;
            default -> throw new AssertionError("teach this test the option " + option);
          };
    }
    return builder;
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = NativeImageTest.class.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), ISO_8859_1);
    }
  }
}
