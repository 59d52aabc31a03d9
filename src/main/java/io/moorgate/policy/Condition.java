package io.moorgate.policy;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cel.bundle.Cel;
import dev.cel.bundle.CelBuilder;
import dev.cel.bundle.CelFactory;
import dev.cel.common.CelIssue;
import dev.cel.common.CelOptions;
import dev.cel.common.CelValidationException;
import dev.cel.common.types.ListType;
import dev.cel.common.types.MapType;
import dev.cel.common.types.SimpleType;
import dev.cel.common.values.NullValue;
import dev.cel.extensions.CelExtensions;
import dev.cel.parser.CelStandardMacro;
import dev.cel.runtime.CelEvaluationException;
import dev.cel.runtime.CelRuntime;
import io.moorgate.identity.Identity;
import io.moorgate.text.Quote;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** A {@code when}: a CEL expression, compiled at load. One that fails to evaluate is false. */
public final class Condition {
  private static final int MAX_LENGTH = 4096;
  private static final int MAX_ITERATIONS = 10_000;
  private static final int MAX_REGEX_SIZE = 1000;

  private static final CelOptions OPTIONS =
      CelOptions.current()
          .maxExpressionCodePointSize(MAX_LENGTH)
          .comprehensionMaxIterations(MAX_ITERATIONS)
          .maxRegexProgramSize(MAX_REGEX_SIZE)
          .enableHeterogeneousNumericComparisons(true)
          .build();
  private static final Cel AT_LOGIN = environment().build();
  private static final Cel IN_RULE =
      environment()
          .addVar("groups", ListType.create(SimpleType.STRING))
          .addVar("scope.type", SimpleType.STRING)
          .addVar("scope.name", SimpleType.STRING)
          .addVar("scope.action", SimpleType.STRING)
          .build();

  private final String source;
  private final String service;
  private final CelRuntime.Program program;

  private Condition(Cel cel, String source, String service) {
    this.source = source;
    this.service = service;
    try {
      this.program = cel.createProgram(cel.compile(source).getAst());
    } catch (CelValidationException e) {
      throw new IllegalArgumentException(
          e.getErrors().stream()
              .map(CelIssue::getMessage)
              .map(message -> message.replace("'\u00A0'", "a no-break space"))
              .distinct()
              .collect(joining("; ")));
    } catch (CelEvaluationException e) {
      throw new IllegalArgumentException(e.getMessage());
    }
  }

  private static CelBuilder environment() {
    return CelFactory.plannerCelBuilder()
        .setOptions(OPTIONS)
        .setStandardMacros(CelStandardMacro.STANDARD_MACROS)
        .addCompilerLibraries(CelExtensions.strings())
        .addRuntimeLibraries(CelExtensions.strings())
        .addVar("identity", SimpleType.STRING)
        .addVar("claims", MapType.create(SimpleType.STRING, SimpleType.DYN))
        .addVar("service", SimpleType.STRING)
        .setResultType(SimpleType.BOOL);
  }

  /** Compiles a provider's condition, which is asked before there is a scope. */
  public static Condition atLogin(String source, String service) {
    return new Condition(AT_LOGIN, source, service);
  }

  public static Condition inRule(String source, String service) {
    return new Condition(IN_RULE, source, service);
  }

  public boolean holds(Identity identity) {
    return holds(identity, Map.of());
  }

  /** Why a provider's condition cannot be evaluated for this caller, if it cannot. */
  public Optional<String> error(Identity identity) {
    return error(identity, Map.of());
  }

  Optional<String> error(Identity identity, Map<String, Object> more) {
    try {
      return evaluate(identity, more) instanceof Boolean
          ? Optional.empty()
          : Optional.of("its result is neither true nor false");
    } catch (CelEvaluationException | RuntimeException e) {
      return Optional.of(Quote.line(String.valueOf(e.getMessage())));
    }
  }

  /** The variables that only a rule's condition has. */
  static Map<String, Object> scope(Set<String> groups, String type, String name, String action) {
    return Map.of(
        "groups",
        List.copyOf(groups),
        "scope.type",
        type,
        "scope.name",
        name,
        "scope.action",
        action);
  }

  boolean holds(Identity identity, Map<String, Object> more) {
    try {
      return Boolean.TRUE.equals(evaluate(identity, more));
    } catch (CelEvaluationException | RuntimeException e) {
      return false;
    }
  }

  private Object evaluate(Identity identity, Map<String, Object> more)
      throws CelEvaluationException {
    Map<String, Object> variables = new HashMap<>(more);
    variables.put("identity", identity.subject());
    variables.put("claims", valueOf(identity.claims().json()));
    variables.put("service", service);
    return program.eval(variables);
  }

  @Override
  public String toString() {
    return source;
  }

  private static Object valueOf(JsonNode json) {
    return switch (json.getNodeType()) {
      case OBJECT ->
          json.propertyStream()
              .collect(Collectors.toMap(Map.Entry::getKey, e -> valueOf(e.getValue())));
      case ARRAY -> json.valueStream().map(Condition::valueOf).toList();
      case STRING -> json.asText();
      case BOOLEAN -> json.asBoolean();
      case NUMBER ->
          json.isIntegralNumber() && json.canConvertToLong()
              ? (Object) json.asLong()
              : (Object) json.asDouble();
      default -> NullValue.NULL_VALUE;
    };
  }
}
