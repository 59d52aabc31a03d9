package io.moorgate.keys;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.util.IPAddress;

/** Questions about certificates. */
public final class Certificates {
  /** A registry allows no leeway on a certificate, so ours start this much before they are made. */
  static final Duration BACKDATING = Duration.ofHours(1);

  private Certificates() {}

  public static Instant start(X509Certificate certificate) {
    return certificate.getNotBefore().toInstant();
  }

  /** When one of our own certificates was made. */
  public static Instant made(X509Certificate certificate) {
    return start(certificate).plus(BACKDATING);
  }

  public static Instant end(X509Certificate certificate) {
    return certificate.getNotAfter().toInstant();
  }

  public static boolean isValidAt(X509Certificate certificate, Instant now) {
    return !now.isBefore(start(certificate)) && now.isBefore(end(certificate));
  }

  /**
   * Whether one of our certificates should be replaced: a third of {@code lifetime} is all that it
   * has left, or it is older than that whole lifetime, or was made by a clock that was ahead.
   */
  public static boolean isDue(X509Certificate certificate, Duration lifetime, Instant now) {
    return !isValidAt(certificate, now)
        || now.isAfter(end(certificate).minus(lifetime.dividedBy(3)))
        || now.isAfter(made(certificate).plus(lifetime));
  }

  public static boolean isIssuedBy(X509Certificate certificate, X509Certificate issuer) {
    try {
      certificate.verify(issuer.getPublicKey());
      return certificate.getIssuerX500Principal().equals(issuer.getSubjectX500Principal());
    } catch (GeneralSecurityException e) {
      return false;
    }
  }

  /** The names and addresses that a certificate is for. */
  public static List<String> hosts(X509Certificate certificate) {
    try {
      Collection<List<?>> names = certificate.getSubjectAlternativeNames();
      return names == null
          ? List.of()
          : names.stream().map(name -> name.get(1).toString()).toList();
    } catch (CertificateException e) {
      return List.of();
    }
  }

  /** A TLS context that trusts these certificates and no others. */
  public static SSLContext trusting(List<X509Certificate> roots) {
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trustManagers(roots), null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The part of such a context that does the trusting. */
  public static TrustManager[] trustManagers(List<X509Certificate> roots) {
    try {
      KeyStore store = KeyStore.getInstance("PKCS12");
      store.load(null, null);
      for (X509Certificate root : roots) {
        store.setCertificateEntry("root-" + store.size(), root);
      }
      var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(store);
      return trust.getTrustManagers();
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Whether a certificate lists this host, however an address is spelled. */
  public static boolean isFor(X509Certificate certificate, String host) {
    return hosts(certificate).stream().map(Certificates::nameOf).anyMatch(nameOf(host)::equals);
  }

  static GeneralName nameOf(String host) {
    return new GeneralName(
        IPAddress.isValid(host) ? GeneralName.iPAddress : GeneralName.dNSName, host);
  }
}
