package io.moorgate.cluster;

import com.fasterxml.jackson.annotation.JsonCreator;
import io.fabric8.kubernetes.api.builder.BaseFluent;
import io.fabric8.kubernetes.api.builder.Builder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.graalvm.nativeimage.hosted.Feature;
import org.graalvm.nativeimage.hosted.RuntimeReflection;

/**
 * Tells the native builder what Jackson needs of fabric8's classes: the properties of those that
 * the program can reach. Quarkus's extension would keep every kind, and its builders, which is a
 * third of the executable.
 */
final class NativeModels implements Feature {
  private static final Predicate<String> BOUND_TO_JSON =
      Pattern.compile(
              "io\\.fabric8\\.kubernetes\\.((api\\.model|internal|model\\.jackson)\\..*"
                  + "|client\\.(VersionInfo|Config\\$Exec\\w+|utils\\.OpenIDConnectionUtils\\$\\w+))")
          .asMatchPredicate();

  @Override
  public void beforeAnalysis(BeforeAnalysisAccess access) {
    access.registerSubtypeReachabilityHandler(NativeModels::reached, Object.class);
  }

  private static void reached(FeatureAccess access, Class<?> type) {
    if (!BOUND_TO_JSON.test(type.getName()) || BaseFluent.class.isAssignableFrom(type)) {
      return;
    }
    RuntimeReflection.register(type);
    RuntimeReflection.register(type.getDeclaredFields());
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      if (constructor.getParameterCount() == 0
          || constructor.isAnnotationPresent(JsonCreator.class)) {
        RuntimeReflection.register(constructor);
      }
    }
    for (Method method : type.getDeclaredMethods()) {
      if (!method.isSynthetic() && !Builder.class.isAssignableFrom(method.getReturnType())) {
        RuntimeReflection.register(method);
      }
    }
    // The client finds the class of a kind's list by its name.
    if (HasMetadata.class.isAssignableFrom(type)) {
      Class<?> list = access.findClassByName(type.getName() + "List");
      if (list != null) {
        RuntimeReflection.register(list);
      }
    }
  }
}
