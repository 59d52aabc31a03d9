package io.moorgate.keys;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringReader;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.sec.SECObjectIdentifiers;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x9.ECNamedCurveTable;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;

/** Reads and writes PEM. Text between blocks, and blocks of other kinds, are passed over. */
public final class Pem {
  private static final Pattern BEGIN = Pattern.compile("-----BEGIN ([A-Z0-9 ]{1,40})-----");

  /**
   * The curves that JWS and TLS share. Java reads a key on some others, and cannot sign with it.
   */
  private static final Set<ASN1Encodable> CURVES =
      Set.of(
          SECObjectIdentifiers.secp256r1,
          SECObjectIdentifiers.secp384r1,
          SECObjectIdentifiers.secp521r1);

  private record Block(String kind, String body, int line) {
    byte[] der() {
      return Base64.getDecoder().decode(body.replaceAll("\\s", ""));
    }
  }

  private Pem() {}

  /** The certificates in a file, in its order; at least one. */
  public static List<X509Certificate> certificates(TextFile file) {
    List<X509Certificate> certificates = new ArrayList<>();
    for (Block block : blocks(file, "CERTIFICATE")) {
      try {
        certificates.add(certificate(block.der()));
      } catch (CertificateException | IllegalArgumentException e) {
        throw new InvalidFile(file.name(), block.line, "this certificate is damaged");
      }
    }
    return List.copyOf(certificates);
  }

  /** The public keys in a file: bare ones, or those of its certificates. */
  public static List<PublicKey> publicKeys(TextFile file) {
    if (file.text().contains("BEGIN CERTIFICATE")) {
      return certificates(file).stream().map(X509Certificate::getPublicKey).toList();
    }
    List<PublicKey> keys = new ArrayList<>();
    for (Block block : blocks(file, "PUBLIC KEY")) {
      try (var parser = new PEMParser(new StringReader(write(block.kind, block.der())))) {
        var info = (SubjectPublicKeyInfo) parser.readObject();
        ASN1ObjectIdentifier kind = info.getAlgorithm().getAlgorithm();
        String algorithm =
            kind.equals(PKCSObjectIdentifiers.rsaEncryption)
                ? "RSA"
                : kind.equals(X9ObjectIdentifiers.id_ecPublicKey) ? "EC" : "EdDSA";
        keys.add(
            KeyFactory.getInstance(algorithm)
                .generatePublic(new X509EncodedKeySpec(info.getEncoded())));
      } catch (IOException | GeneralSecurityException | RuntimeException e) {
        throw new InvalidFile(file.name(), block.line, "this public key is damaged");
      }
    }
    return keys;
  }

  static X509Certificate certificate(byte[] der) throws CertificateException {
    return (X509Certificate)
        CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(der));
  }

  /** The private key in a file: PKCS#8, PKCS#1 or SEC1. */
  public static PrivateKey privateKey(TextFile file) {
    Block block = blocks(file, "PRIVATE KEY").get(0);
    if (block.kind.startsWith("ENCRYPTED") || block.body.contains("ENCRYPTED")) {
      throw new InvalidFile(
          file.name(), block.line, "the key has a passphrase; remove it with `openssl pkey`");
    }
    ASN1Encodable curve;
    try {
      PrivateKeyInfo info = privateKeyInfo(block);
      AlgorithmIdentifier algorithm = info.getPrivateKeyAlgorithm();
      boolean elliptic = algorithm.getAlgorithm().equals(X9ObjectIdentifiers.id_ecPublicKey);
      curve = algorithm.getParameters();
      if (!elliptic || CURVES.contains(curve)) {
        return KeyFactory.getInstance(elliptic ? "EC" : "RSA")
            .generatePrivate(new PKCS8EncodedKeySpec(info.getEncoded()));
      }
    } catch (IOException | GeneralSecurityException | RuntimeException e) {
      throw new InvalidFile(
          file.name(), block.line, "the key is damaged, or is neither an EC nor an RSA key");
    }
    throw new InvalidFile(
        file.name(),
        block.line,
        curve instanceof ASN1ObjectIdentifier id
            ? "the key is on the curve %s; use P-256 (prime256v1), P-384 or P-521"
                .formatted(requireNonNullElse(ECNamedCurveTable.getName(id), id.getId()))
            : "the key spells its curve out; name it with `openssl ec -param_enc named_curve`");
  }

  private static PrivateKeyInfo privateKeyInfo(Block block) throws IOException {
    try (var parser = new PEMParser(new StringReader(write(block.kind, block.der())))) {
      Object key = parser.readObject();
      return key instanceof PEMKeyPair pair ? pair.getPrivateKeyInfo() : (PrivateKeyInfo) key;
    }
  }

  private static List<Block> blocks(TextFile file, String kind) {
    List<Block> blocks = new ArrayList<>();
    String text = file.text();
    Matcher begin = BEGIN.matcher(text);
    int line = 1;
    int counted = 0;
    for (int from = 0; begin.find(from); ) {
      line += (int) text.substring(counted, begin.start()).chars().filter(c -> c == '\n').count();
      counted = begin.start();
      from = text.indexOf("-----END " + begin.group(1) + "-----", begin.end());
      if (from < 0) {
        throw new InvalidFile(file.name(), line, "this PEM block has no END line");
      }
      if (begin.group(1).endsWith(kind)) {
        blocks.add(new Block(begin.group(1), text.substring(begin.end(), from), line));
      }
    }
    if (blocks.isEmpty()) {
      throw new InvalidFile(file.name(), 1, "there is no PEM block BEGIN " + kind + " here");
    }
    return blocks;
  }

  public static String write(PrivateKey key) {
    return write("PRIVATE KEY", key.getEncoded());
  }

  public static String write(List<X509Certificate> certificates) {
    return certificates.stream().map(c -> write("CERTIFICATE", der(c))).collect(joining());
  }

  static byte[] der(X509Certificate certificate) {
    try {
      return certificate.getEncoded();
    } catch (CertificateException e) {
      throw new IllegalStateException(e);
    }
  }

  private static String write(String kind, byte[] der) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
    return "-----BEGIN " + kind + "-----\n" + body + "\n-----END " + kind + "-----\n";
  }
}
