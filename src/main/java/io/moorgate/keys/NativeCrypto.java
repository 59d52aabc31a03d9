package io.moorgate.keys;

import java.security.GeneralSecurityException;
import java.security.NoSuchProviderException;
import java.security.Provider;

/**
 * AWS-LC, through Corretto's provider, which signs many times as fast as the JDK. It is found by
 * name, so that a native image or a program that embeds Moorgate can do without. It is never
 * registered, so nothing else comes to use it.
 */
final class NativeCrypto {
  private static final String PROVIDER =
      "com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider";

  private NativeCrypto() {}

  /**
   * The provider. The first call unpacks its library into the temporary directory. Where that
   * cannot run, the provider offers no algorithm.
   */
  static Provider provider() throws GeneralSecurityException {
    try {
      return (Provider) Class.forName(PROVIDER).getField("INSTANCE").get(null);
    } catch (ReflectiveOperationException | LinkageError e) {
      throw new NoSuchProviderException("this build has no native library");
    }
  }
}
